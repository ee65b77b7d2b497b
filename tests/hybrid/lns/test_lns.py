from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from blockshop import solve
from blockshop.heuristics.initial.appending import append_jobs
from blockshop.heuristics.initial.starting import quick_schedule
from blockshop.hybrid import solving
from blockshop.hybrid.lns import method as search
from blockshop.hybrid.lns.neighbourhoods import JOB_CHOOSERS, draw_scope
from blockshop.instances.features import Feature
from blockshop.models.optimising import optimise
from blockshop.models.scaling import Scaling
from blockshop.models.scope import Role, Scope
from blockshop.models.shop_model import ShopModel
from blockshop.models.solver import Limits, minimise
from blockshop.models.tails import with_late_tail
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import tighten
from support import brute_force
from support.shops import PLANT_FEATURES, random_plant, random_shop, shop_of


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.sampled_from([*Objective][:5]), st.booleans())
def test_any_part_reoptimises_to_a_feasible_schedule_that_is_no_worse(seed, objective, line):
    shop = random_shop(seed, jobs=6, steps=4, flow=line, permutation=line, zeros=not line)
    rng = np.random.default_rng(seed)
    base = append_jobs(shop, range(6))
    for _ in range(3):
        begin, end = sorted(rng.choice(shop.num_steps + 1, 2, replace=False))
        scope = Scope.of(base, np.flatnonzero(rng.random(shop.num_steps) < 0.6), slice(begin, end))
        model = ShopModel(shop, shop.horizon, scope)
        found = minimise(model, objective, {}, Limits(lambda: False, 0)).schedule
        if found is None:
            assert shop.duration.min() == 0, "only steps of length 0 can hide the order"
            return
        assert find_faults(found) == []
        assert found.scores[objective] <= base.scores[objective] or shop.duration.min() == 0
        base = tighten(found)
        assert find_faults(base) == []
        assert (base.start <= found.start).all()


@pytest.mark.usefixtures("poor_start")
def test_lns_improves_a_large_shop_of_mixed_rules_and_repeats():
    shop = random_shop(6, jobs=70, machines=8, steps=8)
    assert len(shop.rules_used) == 5
    first = solve(shop, method="lns", iterations=0)
    runs = [solve(shop, method="lns", iterations=4, workers=2, seed=3) for _ in range(2)]
    assert runs[0].value < first.value
    assert runs[0].operations == runs[1].operations


def test_no_swap_runs_through_the_shifted_steps():
    shop = shop_of([("A", 1), ("B", 1)], [("B", 1), ("A", 1)], blocking="rsb")
    scope = Scope.of(append_jobs(shop, [1, 0]), np.array([0, 2, 3]), slice(0, 3))
    model = ShopModel(shop, shop.horizon, scope)
    found = minimise(model, Objective.MAKESPAN, {}, Limits(lambda: False, 0)).schedule
    assert (find_faults(found), found.makespan) == ([], 4)


def roomy_plant(seed, **size):
    """The quick schedule of a plant that has one. For some seeds, a late step is then fixed."""
    features = [name for bit, name in enumerate(PLANT_FEATURES[1:5]) if seed >> bit & 1]
    shops = (
        random_plant(each, features=["setups", *features], zeros=False, **size)
        for each in count(seed, 100)
    )
    base = next(filter(None, (quick_schedule(shop, Goal.of(Objective.MAKESPAN)) for shop in shops)))
    if seed % 3:
        return base
    shop = base.instance
    is_fixed = np.arange(shop.num_steps) == base.time_order[-2]
    fixed = {"fixed_option": base.option, "fixed_start": base.start}
    shop = replace(shop, **{name: np.where(is_fixed, each, -1) for name, each in fixed.items()})
    return Schedule(shop, base.option, base.start)


@pytest.mark.parametrize("seed", range(32))
def test_any_part_of_a_plant_admits_its_schedule_and_counts_as_the_checker_does(seed):
    base, rng = roomy_plant(seed, jobs=6), np.random.default_rng(seed)
    shop, objective = (
        base.instance,
        [Objective.TOTAL_SETUP, Objective.TOTAL_COMPLETION][seed % 5 > 1],
    )
    for _ in range(3):
        begin, end = sorted(rng.choice(shop.num_steps + 1, 2, replace=False))
        scope = Scope.of(base, np.flatnonzero(rng.random(shop.num_steps) < 0.6), slice(begin, end))
        caps = {objective: base.scores[objective]}
        outcome = optimise(
            Scaling(shop, caps), objective, caps, Limits(lambda: False, 0), scope=scope
        )
        assert outcome.schedule is not None
        if scope.shifts_exactly:
            assert find_faults(outcome.schedule) == []
            assert outcome.schedule.scores[objective] == outcome.bound
            base = tighten(outcome.schedule)


def test_lns_improves_a_plant_that_is_larger_than_its_stretch():
    first = roomy_plant(30, jobs=40, machines=4)
    assert first.instance.features >= {Feature.CALENDARS, Feature.RESOURCES, Feature.FIXED_STEPS}
    effort = {"objective": "total-completion", "workers": 1, "iterations": 5}
    result = solve(first.instance, method="lns", start=first, **effort)
    assert result.value < first.objectives["total-completion"]


def test_lns_finds_a_start_on_a_large_plant_without_a_quick_schedule(monkeypatch):
    monkeypatch.setattr(solving, "quick_schedule", lambda *_: None)
    monkeypatch.setattr(search, "decide_feasibility", lambda _: None)
    shop = random_plant(1, jobs=160, machines=6, features=["resources"], zeros=False)
    assert shop.num_steps > 300
    assert solve(shop, method="lns", workers=1, iterations=1).status == "feasible"


@pytest.mark.parametrize("objective", [*Objective][:5])
def test_a_late_tail_stays_feasible_and_no_worse(objective):
    delays = 0
    for seed in range(30):
        shop = random_shop(seed, jobs=6, steps=4, zeros=False)
        scope = Scope.of(tighten(append_jobs(shop, range(6))), np.arange(0), slice(2, 6))
        late = with_late_tail(scope, [objective]).base
        delay = late.start - scope.base.start
        assert find_faults(late) == []
        assert late.scores[objective] == scope.base.scores[objective]
        assert (delay >= 0).all()
        assert not delay[scope.role != Role.SHIFTED].any()
        delays += delay.sum()
    assert delays > 0


@pytest.mark.parametrize("seed", range(8))
def test_a_part_of_a_line_holds_whole_jobs_and_admits_its_schedule(seed):
    shop = random_shop(seed, jobs=16, steps=4, flow=True, permutation=True, zeros=False)
    rng = np.random.default_rng(seed)
    base = tighten(append_jobs(shop, rng.permutation(16).tolist()))
    scope = draw_scope(base, JOB_CHOOSERS[seed % 2], 6, 0, rng)
    assert (scope.role == scope.role[shop.first_step[shop.job_of]]).all()
    assert np.isin(scope.role, (Role.FIXED, Role.SHIFTED)).any()
    model = ShopModel(shop, shop.horizon, with_late_tail(scope, [Objective.MAKESPAN]))
    found = minimise(model, Objective.MAKESPAN, {}, Limits(lambda: False, 0)).schedule
    assert find_faults(found) == []
    assert found.makespan <= base.makespan


@pytest.mark.parametrize("effort", [{"time_limit": 60}, {"iterations": 1}])
@pytest.mark.parametrize("workers", [1, 3])
def test_lns_proves_a_small_shop_with_the_whole_model(monkeypatch, effort, workers):
    monkeypatch.setattr(search.PartSearch, "take_turn", lambda *_: 1.0)
    for seed in range(6):
        shop = random_shop(seed)
        result = solve(shop, method="lns", objective="total-completion", workers=workers, **effort)
        assert result.status == "optimal"
        assert result.value == brute_force.optimum(shop, "total-completion")
