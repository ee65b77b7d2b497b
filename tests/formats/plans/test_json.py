import json
from pathlib import Path

import pytest

from blockshop import InputError, check, load, pareto, read, save, solve
from support.shops import EXAMPLES, random_shop

RELEASED = Path(__file__).parents[2] / "released"


def test_a_result_comes_back_whole(tmp_path):
    shop = random_shop(3, jobs=4)
    result = solve(shop, objective="total-tardiness", method="exact", seed=7)
    save(result, tmp_path / "plan.json")
    again = load(tmp_path / "plan.json")
    for name in ("operations", "objectives", "objective", "status", "lower_bound", "seed", "trace"):
        assert getattr(again, name) == getattr(result, name)


def test_a_front_comes_back_whole_and_each_point_can_be_checked(tmp_path):
    shop = random_shop(3, jobs=4)
    front = pareto(shop, method="exact")
    save(front, tmp_path / "front.json")
    again = load(tmp_path / "front.json")
    assert (again.points, again.complete) == (front.points, True)
    last = check(shop, tmp_path / "front.json", point=len(front)).schedule
    assert last.operations == front.schedules[-1].operations


def test_files_of_format_1_still_open():
    result, front = load(RELEASED / "result_1.json"), load(RELEASED / "front_1.json")
    shop = read(RELEASED / "instance_1.json")
    assert check(shop, result)
    assert check(shop, front)
    assert check(read(EXAMPLES / "cider_press.csv"), RELEASED / "result_1.json")
    assert (result.status, front.complete) == ("optimal", True)


def edited(tmp_path, edit):
    document = json.loads((RELEASED / "result_1.json").read_text())
    edit(document)
    (tmp_path / "plan.json").write_text(json.dumps(document))
    return tmp_path / "plan.json"


def test_a_false_objective_value_is_a_fault(tmp_path):
    path = edited(tmp_path, lambda document: document["objectives"].update(makespan=1))
    (fault,) = check(read(RELEASED / "instance_1.json"), path).faults
    assert fault.kind == "objective"


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda d: d.update(format=4), "has format 4"),
        (lambda d: d.pop("operations"), "'operations' is missing"),
        (
            lambda d: d["operations"][1].update(start="soon"),
            "operation 2: 'start' must be a number",
        ),
        (lambda d: d["operations"].append(3), "expected an object"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(tmp_path, edit, words):
    with pytest.raises(InputError, match=f"plan.json: .*{words}"):
        load(edited(tmp_path, edit))
