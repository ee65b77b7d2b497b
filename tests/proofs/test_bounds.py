from itertools import permutations

import pytest

from blockshop import Builder
from blockshop.heuristics.published.bottleneck.carlier import one_machine_bound
from blockshop.instances.inner import Construct
from blockshop.proofs import bounds
from blockshop.proofs.bounds import lower_bound
from blockshop.proofs.loads import one_machine_problems
from blockshop.schedules.objectives import Objective
from support import brute_force
from support.shops import random_plant, random_shop, shop_of


def assert_no_bound_exceeds_the_optimum(shop):
    scores = [schedule.scores for schedule in brute_force.all_schedules(shop)]
    for objective in scores[0] if scores else ():
        best = min(each[objective] for each in scores)
        assert lower_bound(shop, objective) <= best, objective
        if objective.is_maximum and (problems := list(one_machine_problems(shop, objective))):
            assert one_machine_bound(problems) <= best, objective


@pytest.mark.parametrize("seed", range(60))
def test_no_bound_exceeds_the_optimum(seed):
    jobs, machines, steps = [(3, 3, 3), (4, 2, 1), (3, 2, 2)][seed % 3]
    assert_no_bound_exceeds_the_optimum(random_shop(seed, jobs, machines, steps))


@pytest.mark.parametrize("seed", range(90))
def test_no_bound_exceeds_the_optimum_of_a_plant(seed):
    jobs, machines, steps = [(3, 3, 2), (4, 2, 1), (2, 1, 3)][seed % 3]
    features = ["setups"] if seed % 5 == 0 else None
    assert_no_bound_exceeds_the_optimum(random_plant(seed, jobs, machines, steps, features))


def single_steps(count, machines, duration, shop=None, **step):
    shop = shop or Builder()
    for _ in range(count):
        shop.add_job().add_step(dict.fromkeys(machines, duration), **step)
    return shop


def test_a_stage_of_parallel_machines_has_its_load_heads_and_tails():
    shop = Builder()
    for head in (1, 3, 3, 3):
        job = shop.add_job()
        job.add_step(dict.fromkeys("ABCD", head))
        job.add_step(dict.fromkeys("EF", 10))
        job.add_step(dict.fromkeys("GHIJ", 2))
    assert lower_bound(shop.build(), Objective.MAKESPAN) == (1 + 3 + 40 + 2 + 2) // 2


def test_waits_releases_and_assembly_lengthen_a_path():
    shop = Builder()
    part = shop.add_job("Part")
    part.add_step("A", 2, min_wait=4)
    part.add_step("B", 3)
    product = shop.add_job()
    product.add_step("C", 5, after=["Part"])
    product.add_step("D", 1, release=12)
    assert lower_bound(shop.build(now=1), Objective.MAKESPAN) == 1 + 2 + 4 + 3 + 5 + 1


def test_a_fixed_step_holds_back_its_job():
    shop = Builder()
    job = shop.add_job()
    job.add_step({"A": 9, "B": 1}, fixed_machine="A", fixed_start=20)
    job.add_step("C", 2)
    assert lower_bound(shop.build(), Objective.MAKESPAN) == 31


@pytest.mark.parametrize(("count", "machines", "end"), [(5, "A", 45), (6, "AB", 25)])
def test_a_load_needs_open_time(count, machines, end):
    shop = single_steps(count, machines, 5)
    for machine in machines:
        shop.add_closed_period(machine, 10, 20, every=20)
    assert lower_bound(shop.build(), Objective.MAKESPAN) == end


@pytest.mark.parametrize(("need", "end"), [(1, 8), (2, 24)])
def test_a_resource_carries_its_load(need, end):
    shop = Builder()
    shop.add_resource("Crew", 3)
    for machine in "ABCDEF":
        single_steps(1, machine, 4, shop, needs={"Crew": need})
    assert lower_bound(shop.build(), Objective.MAKESPAN) == end


def test_each_family_but_the_first_needs_a_changeover():
    shop = Builder()
    for family in "XYZ":
        single_steps(2, "A", 1, shop, family=family)
    for before, after in permutations("XYZ", 2):
        shop.add_changeover("A", before, after, 10)
    assert lower_bound(shop.build(), Objective.TOTAL_SETUP) == 20
    assert lower_bound(shop.build(), Objective.MAKESPAN) == 26


@pytest.mark.parametrize(
    ("objective", "value"),
    [(Objective.TOTAL_COMPLETION, 25), (Objective.TOTAL_TARDINESS, 3), (Objective.TARDY_JOBS, 1)],
)
def test_the_sums_of_one_machine_are_bounded_exactly(objective, value):
    shop = Builder()
    for duration, weight in [(2, 3), (3, 2), (4, 1)]:
        shop.add_job(due=6, weight=weight).add_step("A", duration)
    assert lower_bound(shop.build(), objective) == value


def test_the_bounds_are_skipped_for_constructs_that_they_do_not_declare(monkeypatch):
    monkeypatch.setattr(bounds, "SUPPORTED", bounds.SUPPORTED - {Construct.SETUPS})
    assert lower_bound(shop_of([("A", 3)]), Objective.MAKESPAN) == 3
    assert lower_bound(single_steps(1, "A", 3, setup=1).build(), Objective.MAKESPAN) == 0
