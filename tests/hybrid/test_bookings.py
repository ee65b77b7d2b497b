"""What bookings leave to the future."""

import json

import pytest

import blockshop
from blockshop import Breach, Builder, InputError
from blockshop.formats.document import instance_from_document, instance_to_document
from support.replanning import plan_of, plant

EXACT = {"method": "exact", "workers": 1, "time_limit": 20}


def booked(machine, start, end=None, **more):
    return {"actual": {"machine": machine, "start": start, "end": end}, **more}


def starts(shop, objective="total-completion"):
    result = blockshop.solve(shop, objective=objective, **EXACT)
    return {f"{each.job}{each.step}": each.start for each in result.operations}, result


def test_a_full_tank_is_held_across_the_origin_and_into_its_cleaning():
    shop = plant(
        {"A": "Tank 5, Fill 3", "B": "Tank 2"},
        closed=[("Tank", 2, 4, "empty")],
        A1=booked("Tank", -9, -4, blocking="rcb*", min_wait=10),
    )
    assert starts(shop)[0] == {"A1": -9, "A2": 6, "B1": 9}


def test_new_work_waits_for_both_bookings_on_a_machine():
    routes = {"A": "M 2, N 9", "B": "M 2, P 1", "C": "M 1"}
    shop = plant(routes, blocking="rcb*", now=5, A1=booked("M", 0, 2), B1=booked("M", 1, 3))
    found, result = starts(shop)
    assert found["C1"] >= found["A2"] + 9
    assert "while job 'A' step 1 still held the machine" in result.notes[0]


def test_jobs_whose_bookings_block_each_other_swap():
    routes = {"A": "M 2, N 3", "B": "N 6, M 3"}
    found, _ = starts(plant(routes, blocking="rsb", now=4, A1=booked("M", 0, 2), B1=booked("N", 0)))
    assert found["A2"] == found["B2"] == 6


def test_the_least_breach_comes_before_the_objective():
    routes = {"A": "M 1, N 9", "B": "P 1, N 2", "C": "N 1"}
    facts = {"A1": booked("M", 0, 1, max_wait=1), "B1": booked("P", 0, 1, max_wait=1)}
    found, result = starts(plant(routes, now=2, jobs={"A": {"weight": 50}}, **facts))
    assert (found["B2"], found["A2"], result.breaches) == (2, 4, (Breach("A", 1, "max-wait", 2),))


def test_a_breach_that_is_not_proven_least_is_not_called_optimal(tmp_path):
    routes = {"A": "M 1, N 9", "B": "P 1, N 2"}
    facts = {"A1": booked("M", 0, 1, max_wait=1), "B1": booked("P", 0, 1, max_wait=1)}
    shop = plant(routes, now=2, jobs={"A": {"due": 99}}, **facts)
    result = blockshop.solve(shop, objective="total-tardiness", method="exact")
    blockshop.save(result, tmp_path / "plan.json")
    assert (result.value, result.lower_bound, result.status) == (0, 0, "feasible")
    assert blockshop.load(tmp_path / "plan.json").status == "feasible"


def test_the_latest_end_of_a_running_job_is_breached():
    shop = plant({"A": "M 9"}, now=2, jobs={"A": {"latest_end": 5}}, A1=booked("M", 0))
    result = starts(shop)[1]
    assert (result.breaches, result.status) == ((Breach("A", 1, "latest-end", 4),), "optimal")


def test_new_work_never_adds_to_a_shortage():
    shop = Builder()
    shop.add_resource("Crew", 1)
    for name, time in (("A", 5), ("B", 8)):
        shop.add_job(name).add_step(name, time, needs={"Crew": 1}, **booked(name, 0))
    shop.add_job("C").add_step("C", 1, needs={"Crew": 1})
    found, result = starts(shop.build(now=1))
    assert (found["C1"], result.status) == (8, "optimal")


@pytest.mark.parametrize("before", [0, 1, 2])
def test_a_setup_under_way_is_next_and_counts_from_the_last_family(before):
    shop = Builder()
    shop.add_changeovers(["M"], {"Old": {"A": 6}})
    shop.add_job("Old").add_step("M", 2, **booked("M", 0, 2))
    job = shop.add_job("A")
    for _ in range(before):
        job.add_step("N", 1)
    job.add_step("M", 9, actual={"machine": "M", "setup_start": 3})
    shop.add_job("B").add_step("M", 1)
    found, result = starts(shop.build(now=5))
    assert (found[f"A{before + 1}"], found["B1"], result.objectives["total-setup"]) == (9, 18, 6)


def test_one_job_order_survives_bookings():
    routes = dict.fromkeys("ABC", "M 2, N 3")
    shop = plant(
        routes, now=5, A1=booked("M", 0, 2), B1=booked("M", 2, 4), jobs={"C": {"weight": 9}}
    )
    found, _ = starts(shop.with_rules(permutation=True))
    assert (found["A2"], found["B2"], found["C2"]) == (5, 8, 11)


def test_a_front_keeps_the_bookings():
    shop = plant({"A": "M 5", "B": "M 1"}, now=1, jobs={"B": {"due": 2}}, A1=booked("M", 0))
    assert blockshop.pareto(shop, **EXACT).points == [(6, 4)]


def test_a_shop_with_bookings_is_written_as_it_was_read():
    shop = plant({"A": "M 2, N 3 P 4, M 1"}, now=9, A2=booked("M", 7))
    document = json.loads(json.dumps(instance_to_document(shop)))
    first, second, _ = document["jobs"][0]["steps"]
    assert first["actual"] == {"machine": "M", "start": 5, "end": 7, "assumed": True}
    assert second == {
        "machines": {"N": 3, "P": 4},
        "actual": {"machine": "M", "start": 7, "left": 2},
    }
    assert instance_to_document(instance_from_document(document, "shop")) == document
    assert document["format"] == 3


@pytest.mark.parametrize(
    ("plan", "kind"),
    [
        (plan_of(A="M 1 5", B="M 5 6"), "booked"),
        (plan_of(A="M 0 5", B="M 4 5"), "overlap"),
        (plan_of(A="M 0 4", B="M 5 6"), "duration"),
    ],
)
def test_the_checker_holds_a_plan_to_the_bookings(plan, kind):
    shop = plant({"A": "M 5", "B": "M 1"}, now=1, A1=booked("M", 0))
    assert [fault.kind for fault in blockshop.check(shop, plan).faults] == [kind]


@pytest.mark.parametrize(
    ("actual", "cause"),
    [
        ({"start": 3, "end": 2}, "ends at 2, before its start at 3"),
        ({"start": 6}, "6, which is after 'now', 5"),
        ({"end": 2}, "needs a 'start'"),
        ({"begin": 2}, "key in 'actual'"),
    ],
)
def test_a_bad_booking_is_named(actual, cause):
    with pytest.raises(InputError, match=f"job 'A',? step 1.*{cause}"):
        plant({"A": "M 5"}, now=5, A1={"actual": actual})


def test_a_booked_end_is_read_back_even_if_it_fits_another_machine(tmp_path):
    shop = plant({"A": "M 3 P 5", "B": "M 1"}, now=6, A1=booked("M", 0, 5))
    blockshop.save(starts(shop)[1], tmp_path / "plan.csv")
    assert blockshop.check(shop, tmp_path / "plan.csv").faults == ()
