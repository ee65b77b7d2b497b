"""The archive, its open zones and the goals that aim at them."""

from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from blockshop.heuristics.initial.appending import append_jobs
from blockshop.schedules.fronts.archive import Archive
from blockshop.schedules.fronts.zones import open_zones
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from support.brute_force import weakly_dominates
from support.shops import random_shop

MAXIMA = (Objective.MAKESPAN, Objective.MAX_LATENESS)


def some_schedules(seed):
    shop, rng = random_shop(seed, jobs=5), np.random.default_rng(seed)
    return [append_jobs(shop, rng.permutation(5)) for _ in range(20)]


@given(st.integers(0, 10**6))
def test_the_archive_keeps_exactly_the_non_dominated_points(seed):
    archive, schedules = Archive([*MAXIMA, Objective.TOTAL_TARDINESS]), some_schedules(seed)
    for schedule in schedules:
        archive.add(schedule)
    points = {archive.point(schedule) for schedule in schedules}
    best = [p for p in points if not any(q != p and weakly_dominates(q, p) for q in points)]
    assert archive.points == sorted(best) == [archive.point(each) for each in archive.schedules]


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 3), max_size=8))
def test_the_zones_hold_exactly_the_points_that_nothing_covers(points):
    zones = open_zones(points, 3)
    for probe in product(range(-1, 6), repeat=3):
        covered = any(weakly_dominates(point, probe) for point in points)
        assert (zones > probe).all(axis=1).any() != covered


@given(st.integers(0, 10**6), st.integers(0, 40), st.integers(-20, 20))
def test_deliveries_turn_two_bounds_into_one_longest_path(seed, makespan, lateness):
    goal, schedules = Goal(MAXIMA, (1.0, 1.0), (makespan, lateness)), some_schedules(seed)
    deliveries = goal.deliveries(schedules[0].instance)
    shifts = {
        (each.completion + deliveries).max()
        - max(each.scores[MAXIMA[0]] - makespan, each.scores[MAXIMA[1]] - lateness)
        for each in schedules
    }
    assert len(shifts) == 1
