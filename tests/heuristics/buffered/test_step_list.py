"""The list form of a buffered schedule, and the searches that work on it."""

import numpy as np
import pytest

from blockshop import Builder, solve
from blockshop.heuristics.buffered import step_list, tabu
from blockshop.heuristics.buffered.job_insertion import insert_job, remove_jobs
from blockshop.heuristics.buffered.soft_search import SoftSearch, suits_soft_search
from blockshop.heuristics.buffered.tabu_search import has_lags, timed_schedule
from blockshop.heuristics.kernels.compiling import kernel
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.heuristics.windows.cutting import Shop
from blockshop.schedules.checker import find_faults
from blockshop.schedules.objectives import Objective
from support.setups import with_lags
from support.shops import random_shop, shop_of
from support.workers import idle_worker


def two_halves(jobs, machines, seed):
    """Every job passes the first half of the machines before the second."""
    rng, half = np.random.default_rng(seed), machines // 2
    routes = [[*rng.permutation(half), *(half + rng.permutation(half))] for _ in range(jobs)]
    return shop_of(*([(f"M{k}", int(rng.integers(1, 100))) for k in each] for each in routes))


def started(instance, objective=Objective.MAKESPAN):
    worker = idle_worker(instance, objective)
    shop = Shop.of(worker)
    whole = shop.whole()
    return worker, shop, whole, shop.start(whole, worker)


@kernel
def lengths_both_ways(items, option, sequence):
    step_list.load(items, option, sequence)
    forwards = step_list.time_all(items)
    step_list.mirror(items)
    return forwards, step_list.time_all(items)


@kernel
def reinsert_without_delays(items, option, sequence, index, random):
    step_list.load(items, option, sequence)
    longest = step_list.time_all(items)
    for job in items.jobs:
        job.deadline = job.time
    job = items.jobs[index]
    job.cut = job.first
    insert_job(items, remove_jobs(items), job, longest, random)


@pytest.mark.parametrize("objective", [Objective.MAKESPAN, Objective.MAX_LATENESS])
def test_a_list_and_its_mirror_have_the_longest_path_of_the_graph(objective):
    for seed in range(30):
        instance = random_shop(seed, jobs=6, machines=4, steps=5, rules=["none"])
        _, shop, whole, timing = started(instance, objective)
        items = step_list.step_list_of(whole, has_lags=False)
        longest = (timing.schedule.completion + shop.deliveries).max()
        option = np.array(timing.schedule.option)
        assert lengths_both_ways(items, option, timing.sequence) == (longest, longest)


@pytest.mark.parametrize("lags", [False, True])
def test_a_reinserted_job_is_timed_as_the_graph_times_it(lags):
    earlier = 0
    for seed in range(40):
        instance = random_shop(seed, jobs=6, machines=4, steps=5, rules=["none"])
        instance = with_lags(instance, seed) if lags else instance
        worker, shop, whole, timing = started(instance)
        items, before = step_list.step_list_of(whole, has_lags(shop)), timing.schedule
        random = random_state(worker.rng)
        reinsert_without_delays(items, np.array(before.option), timing.sequence, 5, random)
        option = items.steps["option"][: instance.num_steps].astype(np.int64)
        after = timed_schedule(shop, whole, option, items.trial.astype(np.int64))
        assert not find_faults(after)
        assert list(items.jobs["time"]) == list(after.completion)
        if not lags:
            assert (after.completion[:5] <= before.completion[:5]).all()
        earlier += after.completion[5] < before.completion[5]
    assert earlier > 10


@pytest.mark.parametrize("objective", [Objective.MAKESPAN, Objective.MAX_LATENESS])
def test_a_soft_cooling_keeps_every_rule_and_never_loses_to_its_start(objective):
    for seed in range(40):
        instance = random_shop(seed, jobs=8, machines=3, steps=6, rules=["none"], flexible=False)
        worker, shop, whole, timing = started(instance, objective)
        worker.budget.iterations, start = 500, timing.schedule
        longest = (start.completion + shop.deliveries).max()
        soft = SoftSearch(worker, whole, random_state(worker.rng))
        found = timed_schedule(
            shop, whole, start.option, soft.cool(worker, timing.sequence, longest)
        )
        assert not find_faults(found)
        assert found.scores[objective] <= start.scores[objective]


@pytest.mark.parametrize("most_whole", [4000, 300], ids=["pool", "windows"])
def test_the_soft_makespan_pays_where_jobs_pass_two_halves(monkeypatch, most_whole):
    monkeypatch.setattr(tabu, "_MOST_WHOLE", most_whole)
    monkeypatch.setattr(tabu, "_WINDOW", 150)
    shop = two_halves(50, 12, seed=1)
    soft = solve(shop, method="tabu", iterations=100_000, workers=1).value
    monkeypatch.setattr(tabu, "suits_soft_search", lambda shop: False)
    assert soft < 0.98 * solve(shop, method="tabu", iterations=100_000, workers=1).value


def test_one_very_long_step_overflows_no_weight():
    shop = Builder()
    for number in range(40):
        job = shop.add_job()
        for step in range(5):
            job.add_step(
                f"M{(number + step) % 5}", 10**7 if number == step == 0 else 1 + number % 3
            )
    worker, shop, whole, timing = started(shop.build())
    assert suits_soft_search(shop)
    worker.budget.iterations, start = 2000, timing.schedule
    with np.errstate(over="raise", invalid="raise"):
        soft = SoftSearch(worker, whole, random_state(worker.rng))
        sequence = soft.cool(worker, timing.sequence, start.completion.max())
    assert not find_faults(timed_schedule(shop, whole, start.option, sequence))


def test_a_population_repeats_and_reaches_the_optimum():
    shop = random_shop(3, jobs=8, machines=4, steps=5, rules=["none"], zeros=False)
    runs = [
        solve(shop, method="tabu", objective="total-completion", iterations=60_000, workers=1)
        for _ in range(2)
    ]
    assert runs[0].operations == runs[1].operations
    assert (
        runs[0].value == solve(shop, method="exact", objective="total-completion", workers=1).value
    )
