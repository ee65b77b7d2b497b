"""Known values in the layout of ScheduleOpt's bks.json."""

import json

import pytest

from support.benches import CROSSING, rows_of

HISTORY = {"lb": [{"value": 1, "date": "1971-01-01", "hardware": None, "time": "?"}], "ub": []}


def record(name, lower, upper, **more):
    extras = {"size": "2 x 2", "type": "random", "status": "closed", "history": HISTORY}
    return {"instance": name, **extras, "lower_bound": lower, "upper_bound": upper, **more}


@pytest.fixture
def against(bench, folder):
    """Run on one shop, whose optimum is 4 with buffers and 8 under `rsb`."""

    def run(document, arguments="--blocking none", name="a"):
        (folder / f"{name}.txt").write_text(CROSSING)
        text = document if isinstance(document, str) else json.dumps(document)
        (folder / "bks.json").write_text(text)
        ran = bench(f"{name}.txt --reference bks.json {arguments}")
        return ran, next(iter(rows_of(folder / "gaps.csv")), None)

    return run


@pytest.mark.parametrize(
    ("lower", "upper", "reference", "gap_to"),
    [
        (4, 4, "4", "optimal"),
        (3, 4, "4", "best-known"),
        (None, 4, "4", "best-known"),
        (3, None, "3", "bound"),
        (None, None, "", ""),
    ],
)
def test_the_bounds_give_the_reference(against, lower, upper, reference, gap_to):
    ran, row = against([record("flawed", 9, "?"), record("a", lower, upper)])
    assert (ran.status, row["reference"], row["gap_to"]) == (0, reference, gap_to)
    assert ("warning" in ran.err) == (not reference)


@pytest.mark.parametrize(
    ("listed", "file", "found"),
    [
        ("ta13js", "ta13", True),
        ("ta13", "ta13js", True),
        ("dpp09a", "09a", True),
        ("dct-long-100-10000-1", "long-100-10000-1", True),
        ("ta13js", "ta013", False),  # a flow shop
        ("la01_edata", "la01", False),
    ],
)
def test_a_shop_is_found_under_the_names_that_its_file_circulates_with(
    against, listed, file, found
):
    _, row = against([record(listed, 4, 4)], name=file)
    assert bool(row["reference"]) == found


def test_the_very_name_goes_first(against):
    _, row = against([record("ta13", 4, 4), record("ta13js", 3, 3)], name="ta13")
    assert row["reference"] == "4"


def test_the_values_are_makespans(against):
    ran, row = against([record("a", 4, 4)], "--blocking none --objective total-completion")
    assert (row["reference"], "has no value" in ran.err) == ("", True)


@pytest.mark.parametrize(("rules", "warns"), [({}, True), ({"blocking": "rsb"}, False)])
def test_values_without_rules_are_doubted_under_blocking(against, rules, warns):
    ran, row = against([record("a", 8, 8, **rules)], "--blocking rsb")
    assert (row["reference"], "shops with buffers" in ran.err) == ("8", warns)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ("[{", "bks.json"),
        ({"a": 4}, "a list of records"),
        ([4], "record 1: a record needs"),
        ([record("a", 4, 4), {"instance": "b", "makespan": 4}], "record 2: a record needs"),
        ([record("a", 4, "?")], "record 1 ('a'): 'upper_bound' must be a number"),
        ([record("a", True, 4)], "'lower_bound' must be a number"),
        ([record("a", 5, 4)], "above the value"),
        ([record("a", 4, 4), record("a", 4, 5)], "record 2 ('a'): an earlier row"),
    ],
)
def test_a_bad_file_is_refused_before_any_run(against, runs, document, message):
    ran, row = against(document)
    assert (ran.status, row, runs.requests) == (2, None, [])
    assert message in ran.err
