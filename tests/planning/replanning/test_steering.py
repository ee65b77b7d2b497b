"""The price of a move, pins and promises."""

import pytest

import blockshop
from blockshop import InputError, Pin
from support.replanning import plan_of, plant

EXACT = {"method": "exact", "workers": 1, "iterations": 50}
ROUTES = {"A": "M 10", "B": "M 10", "C": "M 10"}
PLAN = plan_of(A="M 0 10", B="M 10 20", C="M 20 30")
URGENT = {"jobs": {"C": {"due": 10}}}


def replanned(shop, plan=PLAN, now=0, objective="total-tardiness", **settings):
    result = blockshop.replan(shop, plan, now, objective=objective, **EXACT | settings)
    return "".join(each.job for each in sorted(result.operations, key=lambda o: o.start)), result


@pytest.mark.parametrize(("cost", "order"), [(0, "C"), (21, "ABC")])
def test_a_move_must_gain_its_price(cost, order):
    assert replanned(plant(ROUTES, **URGENT), move_cost=cost)[0].startswith(order)


@pytest.mark.parametrize(("cost", "first"), [(0, "C"), (None, "A")])
def test_nothing_moves_for_a_later_objective_unless_moves_are_free(cost, first):
    order, _ = replanned(
        plant(ROUTES, **URGENT), objective="makespan,total-tardiness", move_cost=cost
    )
    assert order[0] == first


@pytest.mark.parametrize(
    ("pins", "order"), [("place", "ABC"), ({"B": "time"}, "CBA"), ({("A", 1): "place"}, "ACB")]
)
def test_pins_are_kept(pins, order):
    assert replanned(plant(ROUTES, **URGENT), pins=pins)[0] == order


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_pins_survive_in_files_until_they_are_lifted(tmp_path, suffix):
    shop, path = plant(ROUTES, **URGENT), tmp_path / f"plan.{suffix}"
    blockshop.save(replanned(shop, pins={"A": "place"})[1], path)
    assert replanned(shop, path)[1].pins == (Pin("A", 1, "place"),)
    order, lifted = replanned(shop, path, pins="none")
    assert (order[0], lifted.pins) == ("C", ())


def test_a_time_that_is_out_of_reach_falls_back_to_the_place():
    order, result = replanned(plant(ROUTES | {"A": "M 14"}, **URGENT), now=5, pins={"B": "time"})
    assert (order, result.pins) == ("ABC", (Pin("B", 1, "place"),))
    assert "to its time cannot be kept" in result.notes[0]


def test_hand_edits_are_pins(tmp_path):
    shop, path = plant(ROUTES | {"B": "M 10 P 30"}, **URGENT), tmp_path / "plan.csv"
    blockshop.save(replanned(shop, move_cost=99)[1], path)
    path.write_text(path.read_text().replace("B,1,M,", "B,1,P,").replace("C,1,M,20,", "C,1,M,40,"))
    result = replanned(shop, path)[1]
    assert result.pins == (Pin("B", 1, "machine"), Pin("C", 1, "time"))
    assert (result.operations[1].machine, result.operations[2].start) == ("P", 40)


@pytest.mark.parametrize(
    ("pins", "cause"),
    [("firm", "kind of pin"), ({"D": "time"}, "job 'D'"), ({"A:2": "time"}, "step 2")],
)
def test_a_wrong_pin_is_named(pins, cause):
    with pytest.raises(InputError, match=f"--pin: .*{cause}"):
        replanned(plant(ROUTES, **URGENT), pins=pins)


def test_a_promise_makes_nobody_late_and_names_the_cost_of_an_earlier_date():
    jobs = {"B": {"due": 15}, "C": {"due": 99}}
    found = blockshop.promise(plant(ROUTES | {"New": "M 4"}, jobs=jobs), PLAN, 5, "New", **EXACT)
    assert (found.end, found.earlier_end) == (24, 14)
    assert [each[:3] for each in found.delayed] == [("B", 20, 24)]
    assert [each.end for each in found.plan.operations] == [10, 20, 34, 24]


def test_the_command_prints_the_promise_and_writes_its_plan(cli, tmp_path):
    shop, plan, new = (tmp_path / name for name in ("shop.csv", "plan.json", "new.json"))
    shop.write_text("job,machine,duration,due\nA,M,10,99\nB,M,10,99\n")
    assert cli("solve", shop, "--method", "exact", "-o", plan).status == 0
    shop.write_text(shop.read_text() + "New,M,4,\n")
    ran = cli("promise", shop, plan, "--now", 5, "--job", "New", "--iterations", 50, "-o", new)
    assert "New can end at 14 without making another job late.\nNo earlier end" in ran.out
    assert cli("check", shop, new).status == 0
