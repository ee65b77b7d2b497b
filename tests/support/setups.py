"""Shops with set-ups and least waits, and a way to run one search on them under the checker."""

import random
from dataclasses import replace

import numpy as np

from blockshop.heuristics.worker import Budget, Worker
from blockshop.hybrid.runtime.stores import Incumbent
from blockshop.instances.rules import Rule
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule

FAMILIES = ("A", "B", "C", "D")


def with_lags(shop, seed, step_releases=True):
    """The shop with set-ups that break the triangle inequality, least waits, and `now`."""
    draw = random.Random(seed)

    def sometimes(count, most):
        chance = draw.choice([0, 0.3])
        return np.array([draw.randint(1, most) * (draw.random() < chance) for _ in range(count)])

    def changeovers():
        times = [0, 0, 1, 2, 15]
        return {a: {b: draw.choice(times) for b in FAMILIES} for a in ("", *FAMILIES)}

    has_changeovers = draw.random() < 0.8
    return replace(
        shop,
        family=tuple(draw.choice(FAMILIES) for _ in range(shop.num_steps)),
        changeovers=tuple(
            changeovers() if has_changeovers and draw.random() < 0.8 else {} for _ in shop.machines
        ),
        own_setup=sometimes(len(shop.machine), 3),
        min_wait=sometimes(shop.num_steps, 6) * (shop.steps_left > 0),
        step_release=sometimes(shop.num_steps, 25) * step_releases,
        now=draw.choice([0, 0, 4]),
    )


def one_by_one(shop):
    """A poor schedule, with a gap after each job that is longer than any set-up."""
    option = shop.first_option[:-1]
    table = shop.changeover_table
    setup = table.times.max() + shop.own_setup.max() + 1
    may_wait = shop.rule[option] != Rule.NO_WAIT
    span = shop.duration[option] + shop.min_wait + setup * may_wait
    return Schedule(shop, option, shop.not_before.max() + setup + np.cumsum(span) - span)


class _CheckingIncumbent(Incumbent):
    def offer(self, schedule):
        assert not (faults := find_faults(schedule)), faults[0]
        return super().offer(schedule)


def best_found(search, shop, objective, iterations, seed=0, start=None):
    """The value that the search reaches. Every offer must pass the checker."""
    objective = Objective(objective)
    store = _CheckingIncumbent(objective, -(2**60), 0.0)
    store.offer(start or one_by_one(shop))
    budget, rng = Budget(iterations=iterations), np.random.default_rng(seed)
    search(Worker(shop, Goal.of(objective), store, budget, rng))
    return store.best.scores[objective]
