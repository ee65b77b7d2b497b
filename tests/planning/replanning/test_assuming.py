"""What is assumed to have happened. No search runs here."""

import pytest

from blockshop.instances.bookings import Booking, Status
from blockshop.planning.replanning.assuming import assume_past
from blockshop.planning.replanning.matching import Earlier
from support.replanning import plan_of, plant

ROUTES = {"A": "M 10, N 10", "B": "M 10, N 10", "C": "M 10"}
PLAN = plan_of(A="M 0 10, N 10 20", B="M 10 20, N 20 30", C="M 20 30")


def begun(shop, plan=PLAN, **more):
    """The booked starts by step, as in {"A1": 0}."""
    past = assume_past(shop, Earlier(plan, **more)).shop
    names = [f"{past.jobs[job]}{n}" for job, n in zip(past.job_of, past.number, strict=True)]
    return {names[step]: each.start for step, each in past.bookings.items()}


def test_what_starts_before_now_has_begun_and_what_starts_at_now_has_not():
    assert begun(plant(ROUTES, now=20)) == {"A1": 0, "A2": 10, "B1": 10}


def test_cancelled_jobs_go_and_new_ones_have_not_begun():
    assert begun(plant({"New": "M 3", "B": ROUTES["B"]}, now=15)) == {"B1": 10}


def test_an_overrun_pushes_the_steps_behind_it():
    shop = plant(ROUTES | {"A": "M 14, N 10"}, now=22)
    assert begun(shop) == {"A1": 0, "A2": 14, "B1": 14}
    verdicts = [note.rpartition("; ")[2] for note in assume_past(shop, Earlier(PLAN)).notes]
    assert verdicts == ["it is assumed to have begun at 14"] * 2 + ["it counts as not begun"] * 2


@pytest.mark.parametrize("kind", ["pause", "stop", "empty"])
def test_a_breakdown_only_pauses_the_running_step(kind):
    past = assume_past(plant(ROUTES, closed=[("M", 14, 40, kind)], now=15), Earlier(PLAN)).shop
    assert (past.bookings[2].start, past.booked_times[1][2]) == (10, 46)


def test_a_job_that_cannot_move_on_keeps_blocking_its_machine():
    shop = plant(ROUTES, closed=[("N", 5, 50, "pause")], blocking="rsb", now=25)
    assert begun(shop) == {"A1": 0}


@pytest.mark.parametrize(
    ("facts", "starts"),
    [
        ({"A1": 4}, {"A1": 4, "A2": 14, "B1": 14, "B2": 24, "C1": 24}),
        ({"B1": 8}, {"A1": 0, "A2": 10, "B1": 8, "B2": 20, "C1": 20}),
        ({"C1": 10}, {"A1": 0, "A2": 10, "C1": 10, "B1": 20, "B2": 30}),
        ({"A2": 4}, {"A1": 0, "A2": 4, "B1": 10, "B2": 20, "C1": 20}),
    ],
)
def test_facts_push_the_assumed_steps_later_and_never_earlier(facts, starts):
    steps = {name: {"fixed_start": start} for name, start in facts.items()}
    assert begun(plant(ROUTES, now=32, **steps)) == starts


def test_a_step_that_has_not_started_holds_up_its_queue():
    shop = plant(ROUTES, now=32, B1={"actual": Booking(status=Status.NOT_STARTED)})
    assert begun(shop) == {"A1": 0, "A2": 10}


def test_the_plans_own_facts_are_not_pushed():
    shop = plant(ROUTES | {"A": "M 14, N 10"}, now=15)
    assert begun(shop, made_at=12, facts={("B", 1): "booked"})["B1"] == 10


def test_a_step_may_have_begun_on_a_machine_that_it_no_longer_lists():
    past = assume_past(plant({"A": "P 10, N 10"}, now=5), Earlier(PLAN))
    assert past.shop.bookings == {0: Booking("M", 0, left=5, assumed=True)}
    assert "no longer lists" in past.notes[0]


def test_a_setup_under_way_goes_on():
    shop = plant({"A": "M 10, N 10", "New": "P 1"}, now=8, A2={"setup": 6})
    assert assume_past(shop, Earlier(PLAN)).shop.bookings[1].setup_start == 4
