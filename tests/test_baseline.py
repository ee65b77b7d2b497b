"""The PyJobShop baseline solves the same problem as blockshop, or refuses it."""

import csv

import pytest
from typer.testing import CliRunner

from blockshop import InputError, NoScheduleError, solve, write
from blockshop.hybrid.runtime.effort import Effort
from blockshop.schedules.objectives import Objective
from support.plants import workshop
from support.shops import crossing, random_plant, shop_of

pytest.importorskip("pyjobshop", reason="needs the dependency group 'baseline'")

from benchmarks import pyjobshop_model
from benchmarks.baseline import app

OBJECTIVES = (Objective.MAKESPAN, Objective.TOTAL_TARDINESS, Objective.TOTAL_COMPLETION)
FEATURES = ("resources", "setups", "waits", "assembly", "limits")


def expressible(shop, objective):
    try:
        pyjobshop_model.require_expressible(shop, objective)
    except InputError:
        return False
    return True


def proven(solver, *arguments, **keywords):
    try:
        result = solver(*arguments, **keywords)
    except NoScheduleError as error:
        return error.status
    assert result.status == "optimal"
    return result.value


@pytest.mark.parametrize("flow", [False, True])
def test_its_optima_are_those_of_the_exact_method(flow):
    compared = 0
    for seed in range(90):
        features = [each for bit, each in enumerate(FEATURES) if seed >> bit & 1]
        shop, objective = random_plant(seed, features=features, flow=flow), OBJECTIVES[seed % 3]
        if expressible(shop, objective):
            compared += 1
            theirs = proven(pyjobshop_model.solve, shop, objective, Effort.of(60, None, 1, 0))
            assert theirs == proven(solve, shop, objective=objective, method="exact", workers=1)
    assert compared >= 20


@pytest.mark.parametrize(
    ("shop", "objective", "named"),
    [
        (crossing(blocking="rsb"), Objective.MAKESPAN, "rsb without --swap"),
        (crossing(blocking="rcb*"), Objective.MAKESPAN, r"the rule rcb\*"),
        (crossing(), Objective.TARDY_JOBS, "the objective tardy-jobs"),
        (workshop().instance, Objective.MAKESPAN, "closed periods, fixed steps"),
    ],
)
def test_it_names_what_it_cannot_express(shop, objective, named):
    with pytest.raises(InputError, match=named):
        pyjobshop_model.require_expressible(shop, objective)


def test_a_blocking_line_needs_no_swaps():
    line = shop_of([("A", 1), ("B", 2)], [("A", 2), ("B", 1)], blocking="rsb")
    assert expressible(line, Objective.MAKESPAN)


def test_it_writes_the_rows_of_bench_and_resumes(tmp_path):
    shop, known, output = (tmp_path / name for name in ("cross.json", "known.csv", "gaps.csv"))
    write(crossing(), shop)
    known.write_text("instance,value\ncross,4\n")
    flags = ["--blocking", "rsb", "--swap", "--reference", str(known), "--output", str(output)]
    for seeds in ("1", "2"):
        assert CliRunner().invoke(app, [str(shop), *flags, "--seeds", seeds]).exit_code == 0
    rows = csv.DictReader(output.read_text().splitlines())
    assert [(row["method"], row["seed"], row["value"], row["gap_percent"]) for row in rows] == [
        ("pyjobshop", seed, "4", "0.0") for seed in "01"
    ]
