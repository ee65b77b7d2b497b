from collections import Counter

import numpy as np
import pytest

from blockshop import Builder, solve
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.heuristics.published.multicriteria import front_tabu as search
from blockshop.heuristics.published.multicriteria.tabu_list import TabuList
from blockshop.heuristics.published.rule_tabu.blocking_tabu import RuleNeighbourhood
from blockshop.heuristics.published.rule_tabu.decoder import Priority
from blockshop.heuristics.published.rule_tabu.moves import draw_variants
from blockshop.schedules.checker import find_faults
from blockshop.schedules.objectives import Objective
from support.shops import WAITING_RULES, crossing, random_shop
from support.workers import idle_worker


def decoded(instance, code):
    neighbourhood = RuleNeighbourhood(
        idle_worker(instance, Objective.MAKESPAN), tabu_size=1, neighbours=1
    )
    return neighbourhood.decoded(np.resize(code, instance.num_steps)).schedule


def contest():
    """Jobs that start on one machine, each named after the only rule that prefers it."""
    shop = Builder()
    for name, release, durations, due in [
        ("EST", 0, [30, 20], None),
        ("LST", 9, [30, 20], 90),
        ("EFT", 1, [22, 20], 90),
        ("LFT", 8, [38, 20], 90),
        ("SPT", 5, [20, 20], 90),
        ("LPT", 2, [40, 20], 90),
        ("MOPNR", 4, [30, 10, 10], 90),
        ("MWKR", 4, [30, 70], 90),
        ("LWKR", 4, [30, 1], 90),
        ("EDD", 4, [30, 20], 60),
    ]:
        job = shop.add_job(name, release=release, due=due)
        for machine, duration in zip("ABC", durations, strict=False):
            job.add_step(machine, duration)
    return shop.build(blocking="rsb")


@pytest.mark.parametrize("rule", Priority, ids=lambda rule: rule.name)
def test_each_rule_prefers_its_job(rule):
    operations = decoded(contest(), [rule]).operations
    assert min(operations, key=lambda each: each.start).job == rule.name


def test_a_step_is_not_ready_if_another_could_end_before_it_starts():
    shop = Builder()
    for release in (0, 3):
        shop.add_job(release=release).add_step("A", 3)
    assert decoded(shop.build(), [Priority.LST]).start.tolist() == [0, 3]


@pytest.mark.parametrize(
    ("blocking", "swap", "makespan"), [("rsb", True, 4), ("rsb", False, 8), ("rcb*", True, 8)]
)
def test_crossing_jobs_swap_or_keep_out_of_each_others_way(blocking, swap, makespan):
    assert decoded(crossing(blocking=blocking, swap=swap), [Priority.EST]).makespan == makespan


@pytest.mark.parametrize("seed", range(60))
def test_every_neighbour_decodes_to_a_feasible_schedule_with_the_promised_values(seed):
    instance = random_shop(seed, jobs=6, machines=4, steps=5, rules=WAITING_RULES, flexible=False)
    worker = idle_worker(instance, *list(Objective)[:5], seed=seed)
    neighbourhood = RuleNeighbourhood(worker, tabu_size=5, neighbours=8)
    neighbourhood.go_to(start := neighbourhood.initial())
    for row, promised in enumerate(neighbourhood.neighbours(worker).tolist()):
        neighbourhood.go_to(start)
        solution = neighbourhood.move(row)
        afresh = neighbourhood.decoded(solution.code)
        assert not find_faults(afresh.schedule)
        assert np.array_equal(solution.schedule.start, afresh.schedule.start)
        assert promised == afresh.values.tolist()


def variants_of(code, tabu, draws=2000):
    variants, undo = np.zeros((draws, len(code)), np.int64), np.zeros(draws, np.int64)
    random = random_state(np.random.default_rng(0))
    count = draw_variants(np.array(code), tabu.entries, random, variants, undo)
    return dict(zip(map(tuple, variants[:count].tolist()), undo.tolist(), strict=False))


def test_the_moves_are_all_inserts_swaps_and_shifts():
    code = (0, 1, 2, 3, 4)
    variants = variants_of(code, TabuList(1))
    changed = Counter(np.count_nonzero(np.subtract(each, code)) for each in variants)
    assert changed == {1: 5 * 9, 2: 10, 5: 3}
    assert {code[taken:] + code[:taken] for taken in (2, 3, 4)} <= variants.keys()


def test_undoing_a_move_is_tabu():
    code = (0, 1, 2, 3, 4)
    undo = variants_of(code, TabuList(1))
    for variant in [(0, 9, 2, 3, 4), (0, 3, 2, 1, 4), (2, 3, 4, 0, 1)]:
        tabu = TabuList(1)
        free = variants_of(variant, tabu)
        tabu.add(undo[variant])
        assert free.keys() - variants_of(variant, tabu).keys() == {code}


@pytest.mark.usefixtures("poor_start")
def test_a_shop_too_large_to_decode_in_time_still_gets_a_schedule(monkeypatch):
    monkeypatch.setattr(search, "_STEPS_PER_CALL", 1)
    result = solve(crossing(blocking="rsb", swap=True), method="rule-tabu-epsilon", iterations=0)
    assert result.schedule.makespan == 8
