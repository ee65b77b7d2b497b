"""Shops without a schedule: the proofs are true, and they name the limits that conflict."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from blockshop import Builder, NoScheduleError, solve
from blockshop.hybrid.cp_sat.feasibility import decide_feasibility
from blockshop.hybrid.runtime.infeasibility import refute_quickly
from blockshop.proofs.conflicts import subshop
from blockshop.proofs.conflicts.limits import Kind, limits_in, only_limits
from blockshop.proofs.conflicts.quick_proofs import impossible_jobs
from blockshop.proofs.conflicts.subshop import only_jobs
from blockshop.schedules.checker import find_faults
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule
from support import brute_force
from support.shops import PLANT_FEATURES, random_plant
from support.workers import idle_worker


def conflict(shop, prove=decide_feasibility):
    worker = idle_worker(shop, Objective.MAKESPAN)
    prove(worker)
    return list(worker.store.conflict or ())


def busy_plant(jobs=200, **scale):
    """Many harmless jobs, some of them with a generous latest end."""
    shop = Builder(**scale)
    shop.add_resource("Crew", 1)
    for machine in range(5):
        shop.add_machine(f"M{machine}", blocking="rsb")
    for number in range(jobs):
        job = shop.add_job(release=number, latest_end=90_000 + number if number % 3 else None)
        for step in range(5):
            job.add_step(f"M{(number + step) % 5}", 1 + number * step % 7, max_wait=50)
    return shop


def test_a_job_that_is_late_even_alone_is_named_with_clock_times():
    shop = busy_plant(unit="hours", origin="2026-03-02T00:00")
    shop.add_closed_period("M0", 10, 14)
    shop.add_job("Parts", release=6).add_step("M1", 3)
    shop.add_job("Rush", latest_end=14, release=1).add_step("M0", 2, after=["Parts"])
    assert conflict(shop.build(), refute_quickly) == [
        "job 'Rush' must end by 2026-03-02 14:00",
        "job 'Rush' step 1 waits for job 'Parts'",
        "job 'Parts' is released at 2026-03-02 06:00",
        "machine 'M0' is closed from 2026-03-02 10:00 to 2026-03-02 14:00",
    ]


def test_fixed_steps_that_clash_are_named():
    shop = busy_plant()
    blocker = shop.add_job("A")
    blocker.add_step("M0", 2, fixed_start=5)
    blocker.add_step("M1", 2, release=20)
    shop.add_job("B").add_step("M0", 2, fixed_start=10)
    assert conflict(shop.build(now=12), refute_quickly)[:2] == [
        "job 'A' step 1 is fixed on 'M0' at 5",
        "job 'B' step 1 is fixed on 'M0' at 10",
    ]


def test_fixed_steps_that_overload_a_resource_are_named():
    shop = busy_plant()
    for name, machine in (("A", "M0"), ("B", "M1")):
        shop.add_job(name).add_step(machine, 2, fixed_start=5, needs={"Crew": 1})
    assert conflict(shop.build(), refute_quickly)[2:] == ["the shop has only 1 of 'Crew'"]


def test_a_job_that_fits_no_openings_is_named():
    shop = busy_plant()
    shop.add_closed_period("Oven", 8, 24, every=24, kind="stop")
    shop.add_closed_period("Press", 0, 12, every=24)
    job = shop.add_job("Tiles")
    job.add_step("Oven", 3, max_wait=2)
    job.add_step("Press", 1)
    assert conflict(shop.build(), refute_quickly) == [
        "job 'Tiles' step 1 may wait at most 2 for the next step",
        "machine 'Oven' can have no running step from 8 to 24 (again every 24)",
        "machine 'Press' is closed from 0 to 12 (again every 24)",
    ]


def test_too_much_work_for_one_machine_is_summed_up():
    shop = busy_plant(20)
    for number in range(30):
        shop.add_job(f"Order {number}", latest_end=295).add_step("M0", 10)
    lines = conflict(shop.build(), refute_quickly)
    assert (lines[0], lines[8:]) == ("job 'Order 0' must end by 295", ["22 more latest ends"])


def test_a_few_jobs_that_conflict_are_found_in_a_plant_too_large_to_model():
    shop = busy_plant(400)
    for name, route in (("East", ["M0", "M1"]), ("West", ["M1", "M0"])):
        job = shop.add_job(name, release=500, latest_end=530)
        for machine in route:
            job.add_step(machine, 10)
    shop = shop.build()
    assert impossible_jobs(shop) == []
    assert conflict(shop) == [
        "job 'East' must end by 530",
        "job 'West' must end by 530",
        "job 'East' is released at 500",
        "job 'West' is released at 500",
    ]


def colours(rinse):
    shop = Builder()
    for name in ("Red", "White"):
        shop.add_job(name, latest_end=10).add_step("Mixer", 2)
    shop.add_job("Rinse").add_step("Mixer", rinse)
    shop.add_changeover("Mixer", "Red", "White", 50)
    shop.add_changeover("Mixer", "White", "Red", 50)
    return shop.build()


def test_leaving_out_a_rinse_batch_proves_nothing():
    assert only_jobs(colours(6), [0, 1]).changeovers[0]["Red"] == {"White": 6}
    assert solve(colours(6), method="exact").value == 10
    with pytest.raises(NoScheduleError, match="no schedule exists") as raised:
        solve(colours(7), method="exact")
    assert list(raised.value.conflict) == [
        "job 'Red' must end by 10",
        "job 'White' must end by 10",
        "machine 'Mixer' needs its set-up times",
    ]


def test_a_frozen_order_can_conflict():
    shop = replace(colours(6), frozen=np.array([[2, 0], [2, 1]]))
    assert "job 'Rinse' step 1 must stay ahead of job 'Red' step 1" in conflict(shop)


def test_a_step_that_is_no_longer_fixed_may_stay_in_the_past():
    shop = Builder()
    job = shop.add_job()
    job.add_step("A", 2, fixed_start=0)
    job.add_step("B", 2, fixed_start=2)
    shop = shop.build(now=9)
    limits = [limit for limit in limits_in(shop) if limit != (Kind.FIXED, 0)]
    assert impossible_jobs(only_limits(shop, limits)) == []


@pytest.mark.parametrize("seed", range(60))
def test_no_proof_refutes_a_part_of_a_shop_that_has_a_schedule(seed, monkeypatch):
    monkeypatch.setattr(subshop, "_MOST_CHAIN_WORK", 10**6 * (seed % 2))
    rng = np.random.default_rng(seed)
    features = [name for name in PLANT_FEATURES if name == "setups" or rng.random() < 0.6]
    shop = random_plant(seed, machines=2, steps=2, features=features)
    schedules = brute_force.all_schedules(shop)
    if not schedules:
        assert conflict(shop)
        return
    for _ in range(4):
        limits = [limit for limit in limits_in(shop) if rng.random() < 0.8]
        assert impossible_jobs(only_limits(shop, limits)) == []
    for jobs in combinations(range(3), 2):
        part, steps = only_jobs(shop, jobs), np.isin(shop.job_of, jobs)
        assert impossible_jobs(part) == []
        for schedule in schedules[:10]:
            option = (schedule.option - shop.first_option[:-1])[steps] + part.first_option[:-1]
            assert find_faults(Schedule(part, option, schedule.start[steps])) == []
