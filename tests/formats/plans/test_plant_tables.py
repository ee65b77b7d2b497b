"""A plant's plan as .json, .csv and .xlsx: written, edited, and read back."""

import json
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from openpyxl import load_workbook

from blockshop import Builder, InputError, Schedule, check, load, save, write
from blockshop.arguments.schedules import claims_of
from blockshop.schedules.objectives import Objective
from blockshop.schedules.results import TieBreaker
from support.plan_files import edit, read_rows
from support.plants import NAMES, booked_week, random_schedules, replanned, workshop
from support.results import bakery, front_of, result_of

pytestmark = pytest.mark.filterwarnings("error::blockshop.InputWarning")

SAW_3, STAY_3, LATHE_2, LATHE_3 = 6, 7, 5, 8  # rows under the header


def at(hours):
    return datetime(2027, 3, 22, 6) + timedelta(hours=hours)


@pytest.fixture(params=["plan.csv", "plan.xlsx"])
def plan(request, tmp_path):
    save(result_of(workshop()), tmp_path / request.param)
    return tmp_path / request.param


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    save(replanned(workshop()), path := tmp_path_factory.mktemp("plan") / "plan.xlsx")
    return load_workbook(path)


def records(sheet):
    header, *rows = sheet.values
    return [{k: v for k, v in zip(header, row, strict=True) if v is not None} for row in rows]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_random_plants_come_back(tmp_path, suffix):
    schedules = [each for seed in range(18) for each in random_schedules(seed, 1)]
    assert len(schedules) > 5
    for schedule in schedules:
        save(result_of(schedule), path := tmp_path / f"plan{suffix}")
        assert check(schedule.instance, path).schedule.operations == schedule.operations


def test_the_result_file_has_setups_priorities_and_changes(tmp_path):
    result = replace(replanned(workshop()), tie_breakers=(TieBreaker(Objective.TOTAL_SETUP, 2),))
    save(result, path := tmp_path / "plan.json")
    document, again = json.loads(path.read_text()), load(path)
    assert (document["format"], document["instance"]["now"]) == (2, 3)
    assert [each["setup"] for each in document["operations"] if "setup" in each] == [2, 1]
    assert (again.tie_breakers, again.changes) == (result.tie_breakers, result.changes)
    assert again.operations == result.operations


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_plan_records_its_priorities_but_a_front_has_none(tmp_path, suffix):
    short, long = bakery()
    result = replace(result_of(short), tie_breakers=(TieBreaker(Objective.MAX_LATENESS, 0),))
    save(result, path := tmp_path / f"plan{suffix}")
    for source in (result, path):
        assert claims_of(source, short.instance)[0].priorities == ("makespan", "max-lateness")
    save(front_of((short, long)), path)
    assert claims_of(path, short.instance)[0].priorities == ()


def test_a_shop_without_new_features_keeps_format_1(tmp_path):
    save(result_of(bakery()[0]), path := tmp_path / "plan.json")
    document = json.loads(path.read_text())
    assert (document["format"], document["instance"]["format"]) == (1, 1)
    assert {len(each) for each in document["operations"]} == {6}


def test_a_recorded_setup_is_stale_or_wrong(tmp_path):
    schedule = workshop()
    save(result_of(schedule), path := tmp_path / "plan.json")
    quicker = [{"Red": {"Blue": 1}, "Blue": {"Red": 1}}] * schedule.instance.num_machines
    verdict = check(replace(schedule.instance, changeovers=tuple(quicker)), path)
    assert verdict.feasible
    assert "has a set-up of 1, not 2" in verdict.stale[-1]
    path.write_text(path.read_text().replace('"setup": 2', '"setup": 1'))
    assert [fault.kind for fault in check(schedule.instance, path).faults] == ["recorded-setup"]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx", ".html", ".svg"])
def test_a_writer_refuses_a_feature_that_it_does_not_list(tmp_path, suffix):
    schedule = workshop()
    vars(schedule.instance)["features"] = schedule.instance.features | {"cranes"}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("blockshop.instances.features.unsupported", lambda s, ok: [*s.features - ok])
        with pytest.raises(InputError, match="does not support cranes"):
            save(result_of(schedule), tmp_path / f"plan{suffix}")


def test_steps_are_numbered_as_the_planner_did(tmp_path):
    schedule = workshop()
    save(result_of(schedule), path := tmp_path / "plan.csv")
    assert [row["step"] for row in read_rows(path)[:3]] == ["1", "after 1", "2"]
    shop = replace(schedule.instance, own_number=schedule.instance.own_number + [10, 0, 20] * 3)
    assert check(shop, result_of(schedule))
    save(result_of(Schedule(shop, schedule.option, schedule.start)), path)
    assert [row["step"] for row in read_rows(path)[:3]] == ["10", "after 10", "20"]
    assert check(shop, path).schedule.operations == schedule.operations


def test_a_step_that_the_shop_has_dropped_is_not_taken_for_the_next(tmp_path):
    shop = Builder()
    shop.add_job("A").add_step("Lathe", 2, number=2)
    (path := tmp_path / "plan.csv").write_text("job,step,machine,start\nA,1,Saw,0\nA,2,Lathe,5\n")
    assert [*map(str, check(shop.build(), path).faults)] == ["job 'A' step 1 is not in the shop"]


def test_a_table_may_number_steps_as_the_result_file_does(tmp_path):
    schedule = workshop()
    rows = [",".join(map(str, each[:4])) for each in schedule.operations]
    (path := tmp_path / "plan.csv").write_text("\n".join(["job,step,machine,start", *rows]))
    assert check(schedule.instance, path).schedule.operations == schedule.operations


def test_a_moved_step_gets_its_pauses_anew(plan):
    edit(plan, LATHE_2, {"start": 14})
    edit(plan, LATHE_3, {"start time": at(20)})
    operations = check(workshop().instance, plan).schedule.operations
    assert (operations[LATHE_2][3:5], operations[LATHE_3][3:5]) == ((14, 19), (20, 22))


def test_a_stay_in_a_buffer_follows_the_step_before_it(plan):
    edit(plan, SAW_3, {"start": 18})
    edit(plan, LATHE_3, {"start": 21})
    assert check(workshop().instance, plan).schedule.operations[STAY_3][3:] == (20, 20, 21)


@pytest.mark.parametrize(
    ("row", "start", "kind"),
    [(LATHE_3, 18, "setup"), (LATHE_2, 11, "closed"), (SAW_3, 6, "resource"), (0, 1, "fixed")],
)
def test_an_edit_that_breaks_a_rule_of_the_plant_is_a_fault(plan, row, start, kind):
    edit(plan, row, {"start": start})
    assert kind in [fault.kind for fault in check(workshop().instance, plan).faults]


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_new_plan_brings_its_now_to_the_shops_file(cli, tmp_path, suffix):
    write(workshop(now=0).instance, shop := tmp_path / "shop.json")
    save(replanned(workshop()), plan := tmp_path / f"plan{suffix}")
    ran = cli("report", shop, plan, "-o", "-")
    solved = json.loads(ran.out)["instance"]
    assert (solved["now"], solved["jobs"][0]["steps"][0]["fixed"]["start"]) == (3, 0)
    assert "warning" not in ran.err
    if suffix == ".xlsx":
        edit(plan, 1, {"start": 2})
        assert "now" in cli("check", shop, plan).out.partition("infeasible")[2]


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_a_setup_that_was_under_way_stays_in_the_past(cli, tmp_path, suffix):
    schedule = workshop(now=0)
    write(schedule.instance, shop := tmp_path / "shop.json")
    begun = np.where(schedule.start <= 9, (schedule.option, schedule.start), -1)
    today = replace(schedule.instance, now=8, fixed_option=begun[0], fixed_start=begun[1])
    save(result_of(replace(schedule, instance=today)), plan := tmp_path / f"plan{suffix}")
    assert cli("check", shop, plan)[::2] == (0, "")


def test_work_lists_give_changeovers_pauses_and_needs(book):
    rows = records(book["Work lists"])
    assert [row["machine"] for row in rows] == ["Saw"] * 3 + ["Lathe"] * 3
    assert [row["goes to"] for row in rows[:2]] == ["Lathe", "Rack, then Lathe"]
    assert rows[4] == {
        **{"machine": "Lathe", "no.": 2, "job": "Order 2", "step": 2, "due": at(30)},
        **{"set-up": "Red to Blue: 2 h from 13:00"},
        **{"from": at(9), "until": at(18), "notes": "needs 1 Crew; pauses for 4 h"},
    }
    assert rows[0]["notes"].startswith("done")
    assert [book["Work lists"].cell(row, 1).fill.patternType for row in (2, 3)] == ["solid", None]


def test_work_lists_with_many_columns_of_the_planners_print_at_8_points(tmp_path):
    schedule = workshop()
    texts = {f"Column {k}": {("Order 1", 1): "a long description " * 3} for k in range(9)}
    save(
        result_of(replace(schedule, instance=replace(schedule.instance, texts=texts))),
        path := tmp_path / "plan.xlsx",
    )
    sheet = load_workbook(path)["Work lists"]
    characters = sum(c.width * (c.max - c.min + 1) for c in sheet.column_dimensions.values())
    points_per_character, points_across_a4 = 5.25, 784
    assert 11 * points_across_a4 / (points_per_character * characters) >= 8
    assert "Column 8: a long" in records(sheet)[0]["notes"]
    assert sheet.row_dimensions[2].height > 100


def test_the_summaries_of_a_plant(book):
    lathe = records(book["Machines"])[1]
    assert (lathe["closed (hours)"], lathe["busy share"]) == (4, pytest.approx(11 / 17))
    assert [*book["Closed time"].values][1] == ("Saw", at(12), at(15), "empty")
    assert [*book["Use over time"].values][3] == ("Crew", at(7), at(9), 2, 2)
    assert records(book["Late jobs"])[0]["why"] == (
        "The delay goes back to job Order 2 on Lathe taking 3 h longer. "
        "It waits 10 h for the queue at Lathe, with 1 h of set-ups, and 17 h in all."
    )
    assert dict(book["Summary"].values)["now"] == at(3)


def test_the_changes_after_a_replanning(book):
    assert [*book["Changes"].values][1:] == [
        ("Dropped", at(2), None, "cancelled or gone", None),
        ("Order 3", at(18), at(21), "3 h later", "job Order 2 on Lathe taking 3 h longer"),
        ("Order 2", at(21), at(18), "3 h earlier", None),
    ]
    assert {row["was on"] for row in records(book["Moved"])} == {"Saw", "Lathe"}


def test_bookings_breaches_and_pins_have_their_notes(tmp_path):
    save(booked_week(), path := tmp_path / "plan.xlsx")
    book = load_workbook(path)
    assert [row["about"] for row in records(book["Notes"])] == [
        *("Limits that are exceeded", "Bookings that contradict the shop", "Pins")
    ]
    assert {row.get("notes") for row in records(book["Work lists"])} == {
        *("done", "assumed to be running", "pinned to its place", None)
    }
    assert records(book["Late jobs"])[0]["why"].startswith("It waits 9 for the queue at Caster.")


def test_names_stay_text_on_every_sheet(tmp_path):
    schedule = workshop([f"={name}" for name in NAMES])
    save(replanned(schedule), path := tmp_path / "plan.xlsx")
    kinds = {cell.data_type for sheet in load_workbook(path) for row in sheet for cell in row}
    assert kinds == {"s", "n", "d"}
    assert check(schedule.instance, path)


def test_a_front_of_a_plant(tmp_path):
    schedule = workshop()
    later = Schedule(schedule.instance, schedule.option, [*schedule.start[:-1], 22])
    save(front_of((schedule, later)), path := tmp_path / "front.xlsx")
    assert check(schedule.instance, path, point=2).schedule.makespan == 24
    assert {row["point"] for row in records(load_workbook(path)["Use"])} == {1, 2}
