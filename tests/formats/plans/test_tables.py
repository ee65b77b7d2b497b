"""Schedules as .csv and .xlsx: written, edited by a planner, and read back."""

from datetime import datetime, time

import pytest
from openpyxl import load_workbook

from blockshop import Front, Result, Schedule, check, read, save, solve
from blockshop.heuristics.initial.appending import append_jobs
from blockshop.schedules.objectives import Objective
from support.plan_files import edit, read_rows, write_rows
from support.shops import random_shop, shop_of

pytestmark = pytest.mark.filterwarnings("error::blockshop.InputWarning")

SHOP = """job,step,machine,duration,due
A,1,Mixer,10,2027-03-04 06:25
A,2,Oven,20,
B,1,Mixer,10,2027-03-04 08:00
B,1,Vat,15,
B,2,Oven,5.5,
"""
RUN = {"method": "given", "seed": 0, "seconds": 0}
B1, B2 = 2, 3  # rows under the header


def result_of(schedule):
    return Result(schedule=schedule, objective=Objective.MAKESPAN, lower_bound=0, **RUN)


@pytest.fixture
def shop_file(tmp_path):
    (tmp_path / "shop.csv").write_text(SHOP)
    return tmp_path / "shop.csv"


@pytest.fixture
def result(shop_file):
    """B is mixed from 10 to 20, and blocks the mixer until the oven is free at 30."""
    shop = read(shop_file, blocking="rsb", unit="minutes", origin="2027-03-04 06:00")
    start = [shop.scale.from_user(time) for time in (0, 10, 10, 30)]
    return result_of(Schedule(shop, [0, 1, 2, 4], start))


@pytest.fixture(params=["plan.csv", "plan.xlsx"])
def plan(request, tmp_path, result):
    save(result, tmp_path / request.param)
    return tmp_path / request.param


@pytest.fixture
def csv_plan(tmp_path, result):
    save(result, tmp_path / "plan.csv")
    return tmp_path / "plan.csv"


def test_the_csv_has_times_and_clock_times(csv_plan):
    assert list(read_rows(csv_plan)[B1].values()) == [
        *("B", "1", "Mixer", "10", "20", "30"),
        *("2027-03-04 06:10:00", "2027-03-04 06:20:00", "2027-03-04 06:30:00", "10", "Mixer", ""),
    ]


def test_the_workbook_has_work_lists_and_summaries(tmp_path, result):
    save(result, tmp_path / "plan.xlsx")
    book = load_workbook(tmp_path / "plan.xlsx")
    at = [datetime(2027, 3, 4, 6, minute) for minute in range(60)]
    lists = book["Work lists"]
    assert [*lists.values][2] == (
        "Mixer",
        2,
        "B",
        1,
        at[10],
        at[20],
        "Oven",
        datetime(2027, 3, 4, 8),
        "blocks until 06:30",
    )
    assert [page.id for page in lists.row_breaks.brk] == [3]
    assert [*book["Jobs"].values][1] == ("A", at[0], at[0], at[30], at[25], 5, 0, 1, "late")
    assert [*book["Machines"].values][1][:5] == ("Mixer", 2, 20, 10, 5.5)
    assert dict(book["Summary"].values)["makespan"] == 35.5
    assert lists.protection.sheet
    assert not book["Schedule"].protection.sheet


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("seed", range(4))
def test_random_schedules_come_back(tmp_path, seed, suffix):
    schedule = append_jobs(random_shop(seed), range(3))
    save(result_of(schedule), path := tmp_path / f"plan{suffix}")
    assert check(schedule.instance, path).schedule.operations == schedule.operations


def test_names_stay_text(tmp_path):
    names = ["=1+1", "+x", "-x", "@x", "'=1+1", "007", "#N/A", 'a,"b"\nc', "é", " x", "x", "\x07"]
    names += ["<r><t>y</t></r>", "{=1+1}", "https://example.com", "_x0041_"]
    schedule = append_jobs(shop_of([(name, 1) for name in names]), [0])
    for path in (tmp_path / "plan.csv", tmp_path / "plan.xlsx"):
        save(result_of(schedule), path)
        assert check(schedule.instance, path).schedule.operations == schedule.operations
    assert not any(row["machine"][0] in "=+-@" for row in read_rows(tmp_path / "plan.csv"))
    book = load_workbook(tmp_path / "plan.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


@pytest.mark.parametrize("origin", ["0099-01-01", "1899-12-29 23:50", "1900-02-28 23:50"])
def test_dates_before_the_spreadsheets_calendar_come_back(tmp_path, origin):
    (tmp_path / "shop.csv").write_text("job,machine,minutes\nA,X,5\nA,Y,2000\nA,Z,5")
    shop = read(tmp_path / "shop.csv", origin=datetime.fromisoformat(origin))
    schedule = append_jobs(shop, [0])
    save(result_of(schedule), tmp_path / "plan.xlsx")
    verdict = check(shop, tmp_path / "plan.xlsx")
    assert (list(verdict.faults), verdict.schedule.operations) == ([], schedule.operations)


@pytest.mark.parametrize("name", ["front.csv", "front.xlsx"])
def test_a_front_comes_back_point_by_point(tmp_path, result, name):
    shop = result.instance
    schedules = result.schedule, append_jobs(shop, [1, 0])
    objectives = Objective.MAKESPAN, Objective.MAX_LATENESS
    save(Front(schedules=schedules, objectives=objectives, complete=False, **RUN), tmp_path / name)
    assert check(shop, tmp_path / name, point=2).schedule.operations == schedules[1].operations
    edit(tmp_path / name, 4, {"start": -1})
    assert {str(fault)[:7] for fault in check(shop, tmp_path / name).faults} == {"point 2"}


@pytest.mark.parametrize(
    "changes",
    [
        {"start": 25},
        {"start": 25, "end": 30.5},
        {"start time": datetime(2027, 3, 4, 6, 25)},
        {"start time": time(6, 25)},
        {"start time": "2027-03-04 06:25", "start": 25},
        {"start time": "2027-03-04 06:25", "start": None, "end": None},
    ],
)
def test_a_move_gives_its_real_fault_alone(plan, result, changes):
    edit(plan, B2, changes)
    (fault,) = check(result.instance, plan).faults
    assert "'B' step 2 on 'Oven' starts at 2027-03-04 06:25, but job 'A' step 2 holds" in str(fault)


def test_a_change_of_machine_brings_its_duration(plan, result):
    edit(plan, B1, {"machine": "vat "})
    assert check(result.instance, plan).schedule.operations[B1][2:5] == ("Vat", 10, 25)


def test_a_changed_end_is_a_fault(plan, result):
    edit(plan, B2, {"end": 33})
    assert [fault.kind for fault in check(result.instance, plan).faults] == ["duration"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"start": 40, "start time": "2027-03-04 06:50"}, "(start time): this is not the time in"),
        ({"start": None, "start time": None}, "(start): the start is missing"),
        ({"start": "soon"}, "(start): 'soon' is not a number"),
    ],
)
def test_edits_that_cannot_be_understood(cli, shop_file, plan, changes, cause):
    edit(plan, B2, changes)
    status, _, err = cli("check", shop_file, plan)
    assert status == 2
    assert cause in err


@pytest.mark.parametrize("dates", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%Y %H:%M"])
def test_a_csv_that_a_spreadsheet_sorted_and_saved(csv_plan, result, dates):
    rows = read_rows(csv_plan)
    rows[B2]["start time"] = "2027-03-04 07:00"
    for row in rows:
        row["end"] = row["end"].replace(".", ",")
        for heading in ("start time", "end time"):
            row[heading] = datetime.fromisoformat(row[heading]).strftime(dates)
    write_rows(csv_plan, rows[::-1], ";")
    assert check(result.instance, csv_plan).schedule.makespan == 65.5


def test_check_applies_the_recorded_rules_and_origin(cli, shop_file, plan):
    assert cli("check", shop_file, plan)[::2] == (0, "")
    edit(plan, 1, {"start": 12})
    edit(plan, B2, {"start": 32})
    status, out, _ = cli("check", shop_file, plan)
    assert status == 1
    assert "job 'A' step 1 blocks the machine until 2027-03-04 06:12" in out
    assert cli("check", shop_file, plan, "--blocking", "none")[::2] == (0, "")
    assert "give --blocking too" in cli("check", shop_file, plan, "--swap").err


def test_a_table_without_rules_is_not_passed_in_silence(cli, tmp_path):
    (tmp_path / "shop.txt").write_text("1 2\n0 5 1 6\n")
    (tmp_path / "plan.csv").write_text("job,step,machine,start\nJ1,1,0,0\nJ1,2,1,5\n")
    status, out, err = cli("check", tmp_path / "shop.txt", tmp_path / "plan.csv")
    assert status == 0
    assert "makespan 11" in out
    assert "does not record its rules" in err


def test_a_search_starts_from_an_edited_table(plan, result):
    edit(plan, B1, {"machine": "Vat", "start": 0})
    assert solve(result.instance, start=plan, time_limit=0, workers=1).value == 35.5
