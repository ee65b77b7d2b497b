import random
from dataclasses import replace

import numpy as np
import pytest
from numba import njit

from blockshop import Builder
from blockshop.heuristics.buffered.tabu import tabu
from blockshop.heuristics.stages.decoding import JOB_BITS, decode, decoding_for, line_of, mirrored
from blockshop.heuristics.stages.search import stage_order
from blockshop.heuristics.stages.structure import stage_of_steps
from blockshop.heuristics.windows.cutting import Shop
from blockshop.schedules.objectives import Objective
from support.setups import best_found, one_by_one
from support.shops import OBJECTIVES, crossing, shop_of


def drawn_stages(seed, jobs, stages, uneven=False, least=1):
    """If `uneven`, machines differ in speed, and jobs skip stages and cannot use every machine."""
    draw, shop = random.Random(seed), Builder()
    machines = [[f"S{stage}-{k}" for k in range(draw.randint(1, 4))] for stage in range(stages)]
    for _ in range(jobs):
        job = shop.add_job(release=draw.choice([0, 0, 30]), due=draw.randrange(20 * jobs))
        for stage, names in enumerate(machines):
            if not uneven:
                job.add_step(dict.fromkeys(names, draw.randint(least, 40)))
            elif stage == 1 or draw.random() < 0.8:
                eligible = draw.sample(names, draw.randint(1, len(names)))
                job.add_step({name: draw.randint(least, 40) for name in eligible})
    return shop.build()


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
