"""What counts as having happened. No search runs here."""

import random
from dataclasses import replace

import numpy as np
import pytest

from blockshop import InputError, NoScheduleError
from blockshop.instances.calendars import Calendar, Closure, Period
from blockshop.planning.replanning.matching import EarlierPlan
from blockshop.planning.replanning.past import settle_past
from blockshop.planning.replanning.setups import keeping_setups
from blockshop.planning.replanning.starts import as_planned, in_old_order
from blockshop.schedules import timing
from blockshop.schedules.checker import find_faults
from support.replanning import plan_of, plant, some_schedule
from support.shops import random_plant

ROUTES = {"A": "M 10, N 10", "B": "M 10, N 10", "C": "M 10"}
PLAN = plan_of(A="M 0 10, N 10 20", B="M 10 20, N 20 30", C="M 20 30")


def settle(shop, plan=PLAN, **settings):
    """The fixed starts by step, as in {"A1": 0}, and the notes."""
    earlier = EarlierPlan.of(shop, plan)
    past = keeping_setups(settle_past(shop, earlier, **settings), earlier)
    names = (f"{shop.jobs[job]}{n}" for job, n in zip(shop.job_of, shop.number, strict=True))
    starts = zip(names, past.shop.fixed_start.tolist(), strict=True)
    return {name: start for name, start in starts if start >= 0}, past.notes


def test_what_starts_before_now_is_fixed_and_what_starts_at_now_is_not():
    assert settle(plant(ROUTES, now=20)) == ({"A1": 0, "A2": 10, "B1": 10}, ())


def test_cancelled_jobs_go_and_new_ones_have_not_begun():
    assert settle(plant({"New": "M 3", "B": ROUTES["B"]}, now=15)) == ({"B1": 10}, ())


def test_an_overrun_pushes_the_steps_behind_it():
    fixed, notes = settle(plant(ROUTES | {"A": "M 14, N 10"}, now=22))
    assert fixed == {"A1": 0, "A2": 14, "B1": 14}
    assert [note.rpartition("; ")[2] for note in notes] == [
        *["its start is moved to 14"] * 2,
        *["it counts as not begun"] * 2,
    ]


@pytest.mark.parametrize(
    ("kind", "fixed"),
    [("pause", {"A1": 0, "A2": 10, "B1": 10}), ("stop", {"A1": 0, "A2": 10})],
)
def test_a_breakdown_pauses_the_running_step_or_undoes_it(kind, fixed):
    found, notes = settle(plant(ROUTES, closed=[("M", 14, 40, kind)], now=15))
    assert found == fixed
    assert ["closed period" in note for note in notes] == [True] * (kind == "stop")


def test_a_job_that_cannot_move_on_keeps_blocking_its_machine():
    shop = plant(ROUTES, closed=[("N", 5, 50, "pause")], blocking="rsb", now=25)
    assert settle(shop)[0] == {"A1": 0}


def test_a_postponed_step_does_not_hold_up_its_old_queue():
    routes = {"A": "M 10, N 5", "B": "N 5"}
    plan = plan_of(A="M 0 10, N 10 15", B="N 15 20")
    assert settle(plant(routes, closed=[("M", 5, 90, "pause")], now=30), plan)[0] == {
        "A1": 0,
        "B1": 15,
    }


@pytest.mark.parametrize(
    ("facts", "fixed"),
    [
        ({"A1": 4}, {"A1": 4, "A2": 14, "B1": 14, "B2": 24, "C1": 24}),
        ({"C1": 35}, {"A1": 0, "A2": 10, "B1": 10, "B2": 20, "C1": 35}),
        ({"A1": 30}, {"A1": 30, "B1": 10, "B2": 20, "C1": 20}),
        ({"C1": 10}, {"A1": 0, "A2": 10, "C1": 10, "B1": 20, "B2": 30}),
        ({"B1": 2}, {"B1": 2, "A1": 12, "A2": 30, "B2": 20, "C1": 22}),
    ],
)
def test_the_shops_own_fixed_starts_win(facts, fixed):
    steps = {name: {"fixed_start": start} for name, start in facts.items()}
    assert settle(plant(ROUTES, now=32, **steps))[0] == fixed


def test_an_early_start_pulls_the_steps_before_it_only_as_far_as_needed():
    plan = plan_of(A="M 5 15, N 15 25", B="M 20 30, N 30 40")
    shop = plant({"A": ROUTES["A"], "B": ROUTES["B"]}, now=26, B2={"fixed_start": 23})
    fixed, notes = settle(shop, plan)
    assert fixed == {"A1": 3, "A2": 13, "B1": 13, "B2": 23}
    assert all("too late for a fixed step" in note for note in notes)


def test_the_steps_before_a_fact_have_begun_even_if_the_plan_lacks_them():
    shop = plant({"A": "M 10, N 10", "New": "N 4, P 5"}, now=12, New2={"fixed_start": 9})
    assert settle(shop)[0] == {"A1": 0, "A2": 10, "New1": 5, "New2": 9}


def test_a_step_is_done_again_if_its_longest_wait_cannot_be_kept():
    shop = plant({"A": "M 10, N 10"}, closed=[("N", 9, 50, "pause")], now=10, A1={"max_wait": 5})
    assert settle(shop)[0] == {}


def test_steps_whose_order_has_become_impossible_have_not_begun():
    # B was planned to run between A's two steps, which leaves it no more time now.
    routes = {"First": "M 1", "A": "M 2, M 2", "B": "M 5"}
    plan = plan_of(First="M 0 1", A="M 1 3, M 6 8", B="M 3 6")
    assert settle(plant(routes, now=7, A1={"max_wait": 3}), plan)[0] == {"First1": 0, "B1": 3}


def test_the_past_gives_way_to_the_rest_of_the_plan_only_on_request():
    shop = plant(ROUTES | {"A": "M 10, N 14"}, now=18, B1={"max_wait": 1})
    assert settle(shop)[0]["B1"] == 10
    assert settle(shop, keep_future=True)[0]["B1"] == 13


@pytest.mark.parametrize(
    ("more", "limit", "is_fixed"),
    [({}, None, True), ({"New": "P 1"}, None, False), ({"New": "P 1"}, 2, True)],
)
def test_a_setup_under_way_goes_on_if_nothing_changed_or_the_job_cannot_wait(more, limit, is_fixed):
    shop = plant({"A": "M 10, N 10"} | more, now=8, A1={"max_wait": limit}, A2={"setup": 6})
    assert ("A2" in settle(shop)[0]) == is_fixed


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"A1": {"fixed_start": 0}, "B1": {"fixed_start": 5}},
            "job 'B' step 1 is fixed at 5, but it has to wait for job 'A' step 1, which is fixed",
        ),
        ({"A2": {"fixed_start": 4}}, "job 'A' step 1 cannot end in time"),
        ({"C1": {"fixed_start": 20, "release": 21}}, "its release is at 21"),
        (
            {"B1": {"fixed_start": 10}, "closed": [("M", 14, 40, "stop")]},
            "job 'B' step 1 is fixed at 10, but a closed period of 'M'",
        ),
        (
            {"B1": {"fixed_start": 10}, "closed": [("M", 0, 40, "stop")]},
            "job 'B' step 1 is fixed at 10, but a closed period of 'M'",
        ),
        ({"routes": {"A": "P 10, N 10"}}, "job 'A' step 1 began on 'M' at 0, but the shop no"),
    ],
)
def test_facts_that_cannot_be_true_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        settle(plant(**{"routes": ROUTES, "now": 25} | changes))


def test_a_latest_end_that_is_out_of_reach_is_named():
    shop = plant(ROUTES, closed=[("M", 14, 40, "pause")], jobs={"B": {"latest_end": 50}}, now=15)
    with pytest.raises(NoScheduleError, match=r"'B' must end by 50, .* at 56") as caught:
        settle(shop)
    assert (caught.value.status, len(caught.value.conflict)) == ("infeasible", 1)


@pytest.mark.parametrize("seed", range(25))
def test_any_overrun_or_breakdown_leaves_a_past_that_has_a_future(seed, monkeypatch):
    monkeypatch.setattr(timing, "_SPARE_PUSHES", 100)  # random orders often deadlock
    draw = random.Random(seed)
    features = draw.sample(["setups", "waits", "assembly", "calendars", "resources"], 3)
    shops = (random_plant(seed + 100 * k, jobs=4, features=features) for k in range(9))
    old = next(filter(None, (some_schedule(each, seed) for each in shops)))
    shop = old.instance
    step = draw.randrange(shop.num_steps)
    shop = replace(shop, now=int(old.start[step]) + draw.randint(1, 6))
    plan = EarlierPlan.of(shop, old.operations)

    unchanged = keeping_setups(settle_past(shop, plan), plan)
    assert np.array_equal(as_planned(unchanged.shop, plan).start, old.start)

    longer = shop.duration + 2 * (np.arange(len(shop.duration)) == old.option[step])
    breakdown = Period(shop.now - 1, shop.now + 5, 0, draw.choice([*Closure]))
    calendars = list(shop.calendars)
    calendars[old.machine[step]] = Calendar((*calendars[old.machine[step]].periods, breakdown))
    for today in (replace(shop, duration=longer), replace(shop, calendars=tuple(calendars))):
        past = settle_past(today, plan, keep_future=True)
        assert find_faults(in_old_order(past.shop, plan)) == []
