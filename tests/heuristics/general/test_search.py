"""The general search on plants, where the checker and brute force judge it."""

import random
from contextlib import suppress

import pytest

from blockshop import Builder, NoScheduleError, pareto, solve
from blockshop.heuristics.general import large_shops
from blockshop.heuristics.general import mixed_reinsertion as search
from blockshop.heuristics.general.step_list import annealer as list_annealer
from blockshop.heuristics.worker import Worker
from blockshop.instances.plant_generator import random_plant as generated_plant
from blockshop.schedules.checker import find_faults
from support import brute_force
from support.shops import OBJECTIVES, random_plant


def searched(shop, objective="makespan", iterations=300):
    method = "mixed-reinsertion"
    return solve(shop, objective=objective, method=method, iterations=iterations, workers=1)


def objective_for(shop, seed):
    objectives = [*OBJECTIVES, "total-setup"] if shop.has_setups else OBJECTIVES
    return objectives[seed % len(objectives)]


@pytest.fixture
def offers(monkeypatch):
    """All that searches offer, also what their store turns down."""
    seen = []

    def offer(worker, schedule):
        seen.append(schedule)
        return worker.store.offer(schedule)

    monkeypatch.setattr(Worker, "offer", offer)
    return seen


def test_every_offer_passes_the_checker_whole_and_in_windows(offers, monkeypatch):
    monkeypatch.setattr(search, "_CROWD_JOBS", 2)
    monkeypatch.setattr(search, "_CROWD_STEPS", 0)
    monkeypatch.setattr(large_shops, "_WINDOW_JOBS", 3)
    monkeypatch.setattr(large_shops, "_WINDOW_STEPS", 0)
    monkeypatch.setattr(list_annealer, "_LEAST_WINDOW", 8)
    monkeypatch.setattr(list_annealer, "_WINDOW_PER_MACHINE", 3)
    for seed in range(200):
        shop = random_plant(seed, jobs=3 + seed % 12, steps=4, flow=seed % 7 == 0)
        with suppress(NoScheduleError):
            searched(shop, objective_for(shop, seed))
    assert len(offers) > 300
    assert [(each.instance.name, *find_faults(each)) for each in offers if find_faults(each)] == []


def test_tiny_plants_nearly_always_reach_the_optimum():
    reached = []
    for seed in range(40):
        shop = random_plant(seed, zeros=False)
        objective = objective_for(shop, seed)
        if (optimum := brute_force.optimum(shop, objective)) is not None:
            result = searched(shop, objective, iterations=1500)
            assert result.lower_bound <= optimum <= result.value
            reached.append(result.value == optimum)
    assert len(reached) > 25
    assert sum(reached) >= 0.95 * len(reached)


def test_it_works_its_way_to_limits_that_the_first_orders_miss():
    # Only the order 5, 4, ... 0 avoids the long changeovers, and so meets the latest ends.
    shop = Builder()
    for job in range(6):
        shop.add_job(f"J{job}", latest_end=12).add_step("M", 2)
        for other in set(range(6)) - {job, job - 1}:
            shop.add_changeover("M", f"J{job}", f"J{other}", 5)
    result = searched(shop.build(), iterations=5000)
    assert [each.start for each in result.operations] == [10, 8, 6, 4, 2, 0]


def test_a_set_up_that_grows_still_begins_after_now():
    shop = Builder()
    shop.add_changeover("M", "Fixed", "Free", 11)
    shop.add_job("Free").add_step("M", 3)
    shop.add_job("Fixed").add_step("M", 4, fixed_start=2)
    assert searched(shop.build(now=19)).operations[0].start == 30


def test_windows_improve_a_plant_with_every_feature():
    shop = generated_plant(60, 5)
    first, later = searched(shop, iterations=1), searched(shop, iterations=4000)
    assert later.value < 0.97 * first.value


def test_a_run_with_iterations_repeats():
    shop = generated_plant(45, 4, seed=1)
    one, other = (searched(shop, "total-tardiness", 500) for _ in range(2))
    assert one.operations == other.operations


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_auto_finds_the_front_with_set_ups(seed):
    shop = random_plant(
        seed, features=("setups", "assembly", "calendars", "resources"), zeros=False
    )
    objectives = ("makespan", "total-setup")
    front = pareto(shop, objectives, iterations=6000, workers=1)
    assert front.points == brute_force.front(shop, objectives)


@pytest.mark.parametrize("seed", range(6))
def test_large_needs_stay_within_the_capacity_beside_frozen_steps(offers, seed):
    shop, draw = Builder(), random.Random(seed)
    shop.add_resource("Power", 1000)
    shop.add_resource("People", 3)
    for number in range(120):
        job = shop.add_job(due=4 * number)
        for step in range(3):
            needs = {"Power": draw.randint(101, 500), "People": draw.randint(0, 1)}
            job.add_step(f"M{(number + step) % 5}", draw.randint(1, 7), needs=needs)
    solve(
        shop.build(blocking=("none", "rsb")[seed % 2]),
        objective="total-tardiness",
        method="mixed-reinsertion",
        iterations=3000,
        workers=1,
    )
    assert len(offers) > 1
    assert not any(map(find_faults, offers))
