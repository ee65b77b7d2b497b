"""CP-SAT on plants, against brute force."""

from dataclasses import replace

import numpy as np
import pytest

from blockshop import Builder, NoScheduleError, pareto, solve
from blockshop.models import calendars
from blockshop.models.optimising import optimise
from blockshop.models.scaling import Scaling
from blockshop.models.solver import Limits
from blockshop.schedules.objectives import Objective
from support import brute_force
from support.shops import PLANT_FEATURES, random_plant


def objectives_of(shop, seed):
    """The shop's objectives, with another one first for each seed."""
    every = [*Objective][: 5 + shop.has_setups]
    return [every[(seed + place) % len(every)] for place in range(len(every))]


def proven(shop, objective, method="exact", **effort):
    """The optimum, or None after a proof that there is no schedule."""
    try:
        result = solve(shop, objective=objective, method=method, workers=1, **effort)
    except NoScheduleError as error:
        if error.status != "infeasible" or not error.conflict:
            raise
        return None
    assert (result.status, result.lower_bound) == ("optimal", result.value)
    return result.value


@pytest.mark.parametrize("mix", range(2 ** len(PLANT_FEATURES)))
def test_exact_equals_brute_force_on_every_mix_of_features(mix):
    features = [name for bit, name in enumerate(PLANT_FEATURES) if mix >> bit & 1]
    shop = random_plant(mix, features=features, flow=mix % 9 == 0)
    objective = objectives_of(shop, mix // 2)[0]
    assert proven(shop, objective) == brute_force.optimum(shop, objective)


@pytest.mark.parametrize("seed", range(20))
def test_holds_of_length_0_and_revisits_are_set_up_as_the_checker_says(seed):
    shop = random_plant(seed, jobs=3, machines=2, steps=2 + seed % 2, features=["setups"])
    is_kept = np.random.default_rng(seed).random(len(shop.duration)) < 0.3
    shop = replace(shop, duration=shop.duration * is_kept)
    for objective in ("total-setup", "total-completion"):
        assert proven(shop, objective) == brute_force.optimum(shop, objective)


@pytest.mark.parametrize("seed", range(15))
def test_counting_whole_cycles_changes_no_optimum(seed, monkeypatch):
    monkeypatch.setattr(calendars, "_PERIODS_BEFORE_CYCLES", 0)
    shop = random_plant(seed, features=["calendars", "setups", "waits"])
    assert proven(shop, "total-completion") == brute_force.optimum(shop, "total-completion")


@pytest.mark.parametrize("seed", range(200, 215))
def test_fronts_priorities_and_lns_equal_brute_force(seed):
    shop = random_plant(
        seed, features=[name for name in PLANT_FEATURES if name != "started"][seed % 3 :: 2]
    )
    objectives = objectives_of(shop, seed)[:2]
    points = brute_force.front(shop, objectives)
    assert proven(shop, objectives[0], "lns", iterations=5) == (points[0][0] if points else None)
    if not points:
        with pytest.raises(NoScheduleError, match="no schedule exists"):
            pareto(shop, objectives, method="exact", workers=1)
        return
    front = pareto(shop, objectives, method="exact", workers=1)
    assert (front.points, front.complete) == (points, True)
    result = solve(shop, objective=",".join(objectives), method="exact", workers=1)
    assert tuple(result.schedule.objectives[each] for each in objectives) == points[0]


@pytest.mark.parametrize("seed", range(8))
def test_a_bound_from_large_steps_is_valid_and_within_one_step(seed):
    shop = random_plant(seed, steps=2, features=["setups", "resources"])
    objective = objectives_of(shop, seed)[0]
    best, limits = brute_force.optimum(shop, objective), Limits(lambda: False, 0)
    caps = {objective: best + seed}
    outcome = optimise(Scaling(shop, caps), objective, caps, limits, step=4)
    assert outcome.bound <= best <= outcome.schedule.scores[objective] < outcome.bound + 4


def test_a_rinse_batch_may_be_the_quickest_way_between_two_colours():
    shop = Builder()
    for family in ("Red", "White", "Rinse"):
        shop.add_job(family).add_step("Mixer", 2)
    shop.add_changeover("Mixer", "Red", "White", 50)
    shop.add_changeover("Mixer", "White", "Red", 50)
    result = solve(shop.build(), method="exact", workers=1)
    assert result.value == 6
    assert sorted(result.operations, key=lambda each: each.start)[1].job == "Rinse"


def test_calendars_that_seldom_meet_are_not_written_out():
    """The two machines are open together once in a million ticks, and the horizon is far later."""
    shop = Builder()
    for machine, cycle in (("A", 997), ("B", 1009)):
        shop.add_closed_period(machine, 1, cycle, every=cycle, kind="stop")
    job = shop.add_job()
    job.add_step("A", 1, max_wait=0)
    job.add_step("B", 1)
    first = next(time for time in range(0, 10**7, 997) if (time + 1) % 1009 == 0)
    assert proven(shop.build(), "makespan") == first + 2
