from dataclasses import replace

import numpy as np
import pytest
from numba import njit

from blockshop import Builder
from blockshop.heuristics.buffered.tabu import tabu
from blockshop.heuristics.stages.decoding import JOB_BITS, decode, decoding_for, line_of, mirrored
from blockshop.heuristics.stages.stage_order import stage_order
from blockshop.heuristics.stages.structure import stage_of_steps
from blockshop.heuristics.windows.cutting import Shop
from blockshop.schedules.objectives import Objective
from support.setups import best_found, one_by_one
from support.shops import OBJECTIVES, crossing, shop_of
from support.stages import drawn_stages


@njit
def decoded(line, decoding, order, in_full):
    decode(line, decoding, order, in_full)


def test_stages_are_found_whatever_the_order_of_the_machines():
    shop = Builder()
    for name in "DCBA":
        shop.add_machine(name)
    shop.add_job().add_step({"C": 1}).add_step({"D": 1})
    shop.add_job().add_step({"A": 1, "B": 2}).add_step({"D": 1})
    shop.add_job().add_step({"B": 1}).add_step({"C": 1})
    assert stage_of_steps(shop.build()).tolist() == [1, 2, 0, 2, 0, 1]


def test_stages_are_found_with_unequal_machines_and_skipped_stages():
    for seed in range(30):
        shop = drawn_stages(seed, 30, 5, uneven=True)
        drawn = [int(shop.machines[shop.machine[option]][1]) for option in shop.first_option[:-1]]
        assert stage_of_steps(shop).tolist() == drawn


def test_crossing_routes_and_revisits_are_no_line():
    assert stage_of_steps(crossing()) is None
    assert stage_of_steps(shop_of([("A", 1), ("A", 1)])) is None


@pytest.mark.parametrize("is_backward", [False, True])
def test_decoded_orders_cost_what_their_schedules_do(is_backward):
    for seed in range(40):
        instance = drawn_stages(seed, 2 + seed % 9, 3, uneven=seed % 2)
        rng, shop = np.random.default_rng(seed), Shop(instance, instance.due)
        line = line_of(instance, stage_of_steps(instance), shop.deliveries)
        assert seed % 2 or line.identical.all()
        line, decoding = mirrored(line) if is_backward else line, decoding_for(instance)
        order = rng.permutation(instance.num_jobs)
        decoded(line, decoding, order, False)
        keys = decoding.keys.copy()
        decoded(line, decoding, order, True)
        assert keys.tolist() == decoding.keys.tolist()
        time, job = np.divmod(keys, 2**JOB_BITS)
        sequence = decoding.sequence[::-1].copy() if is_backward else decoding.sequence
        schedule = shop.timing(shop.whole(), decoding.option, sequence).schedule
        assert (time + line.delivery[job]).max() == (schedule.completion + instance.due).max()


def test_every_offer_passes_the_checker():
    for seed in range(40):
        shop = drawn_stages(seed, 1 + seed % 8, 3, uneven=seed % 2, least=0)
        shop, objective = replace(shop, now=seed % 3), OBJECTIVES[seed % 5]
        found = best_found(stage_order, shop, objective, 60)
        assert found <= one_by_one(shop).scores[Objective(objective)]


def test_it_beats_tabu_search_on_a_long_line():
    shop = drawn_stages(1, 60, 8)
    assert best_found(stage_order, shop, "makespan", 20_000) <= best_found(
        tabu, shop, "makespan", 2_000
    )
