"""Shops that are spread over sheets: times beside routes, and orders beside routings."""

import pytest

from blockshop import InputError, InputWarning
from blockshop.instances import limits
from support.tables import read_content, read_sheets, routes

pytestmark = pytest.mark.filterwarnings("error::blockshop.InputWarning")

TIMES = "Job,Op 1,Op 2,Op 3\nA,12,30,15\nB,22,8,9"
NUMBERS = "Job,Op 1,Op 2,Op 3\nA,1,2,3\nB,3,1,2"
BY_NUMBER = [[{"1": 12}, {"2": 30}, {"3": 15}], [{"3": 22}, {"1": 8}, {"2": 9}]]
BY_NAME = [[{"X": 12}, {"Y": 30}, {"Z": 15}], [{"Z": 22}, {"X": 8}, {"Y": 9}]]
ROUTINGS = "Item,Op,Work center,Min/pc,Setup\nGear,20,Mill,3,\nGear,10,Saw,2,15\nPin,10,Saw,0.5,"


def steps(folder, sheets, **options):
    return list(routes(read_sheets(folder, sheets, **options)).values())


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"Times": TIMES, "Machines": NUMBERS}, BY_NUMBER),
        ({"Sheet1": NUMBERS, "Sheet2": TIMES}, BY_NUMBER),
        ({"p": TIMES.replace("Job", ""), "m": NUMBERS.replace("Job", "")}, BY_NUMBER),
        ({"p": "0,1,2\n12,30,15\n22,8,9", "m": "0,1,2\n1,2,3\n3,1,2"}, BY_NUMBER),
        ({"p": "12,30,15\n22,8,9", "m": "1,2,3\n3,1,2"}, BY_NUMBER),
        ({"Shop": f"Times\n{TIMES}\n\nMachines\n{NUMBERS}"}, BY_NUMBER),
        ({"Times": TIMES, "Routes": "Job,1,2,3\nB,Z,X,Y\nA,X,Y,Z"}, BY_NAME),
        ({"T": "Job,X,Y,Z\nA,12,30,15\nB,8,9,22", "R": "Job,1,2,3\nA,X,Y,Z\nB,Z,X,Y"}, BY_NAME),
        ({"T": "Job,X,Y,Z\nA,12,30,15\nB,8,9,22", "R": "Job,Route\nA,X-Y-Z\nB,Z-X-Y"}, BY_NAME),
        ({"T": "Job,M1,M2,M3\nA,12,30,15\nB,8,9,22", "Routes": NUMBERS}, BY_NUMBER),
        ({"T": TIMES.replace("Op ", "T"), "Machines": NUMBERS.replace("Op ", "M")}, BY_NUMBER),
    ],
)
def test_a_matrix_of_times_and_one_of_routes(tmp_path, sheets, expected):
    assert steps(tmp_path, sheets) == expected


def test_numbers_under_the_names_of_machines_are_positions(tmp_path):
    sheets = {"T": "Job,Saw,Mill\nA,12,30\nB,8,9\nC,,5", "R": "Job,Saw,Mill\nA,1,2\nB,2,1\nC,,1"}
    assert steps(tmp_path, sheets)[1:] == [[{"Mill": 9}, {"Saw": 8}], [{"Mill": 5}]]


@pytest.mark.parametrize(("in_orders", "in_routings"), [("Makes", "Product"), ("Type", "Type")])
def test_the_cells_show_which_column_has_the_product(tmp_path, in_orders, in_routings):
    orders = f"Job,{in_orders},Qty\nA,Pin,2\nB,Pin,4"
    sheets = {"Jobs": orders, "Data": ROUTINGS.replace("Item", in_routings)}
    assert steps(tmp_path, sheets) == [[{"Saw": 1}], [{"Saw": 2}]]


def test_numbers_under_numbered_machines_may_be_machines_or_positions(tmp_path):
    sheets = {"Times": TIMES.replace("Op ", "M"), "Routes": NUMBERS.replace("Op ", "M")}
    with pytest.raises(InputError, match=r"--layout two-sheets.*--layout positions"):
        steps(tmp_path, sheets)
    assert steps(tmp_path, sheets, layout="two-sheets") == BY_NUMBER
    assert steps(tmp_path, sheets, layout="positions")[1] == [{"M2": 8}, {"M3": 9}, {"M1": 22}]


def test_two_flow_shops_are_not_times_and_routes(tmp_path):
    with pytest.warns(InputWarning, match="also a shop on 'June'"):
        assert steps(tmp_path, {"May": TIMES, "June": TIMES.replace("12", "14")})[0][0] == {
            "Op 1": 12
        }


def test_a_sheet_of_jobs_adds_what_the_steps_lack(tmp_path):
    sheets = {"Times": TIMES, "Routes": NUMBERS, "Dates": "Job,Due date,Weight\nB,50,2\nA,70,1"}
    shop = read_sheets(tmp_path, sheets)
    assert (shop.due.tolist(), shop.weight.tolist()) == ([70, 50], [1, 2])


def test_a_job_that_only_one_sheet_has(tmp_path):
    sheets = {"Jobs": "Job,Due\nFrame,5\nGaet,7", "Steps": "job,machine,time\nFrame,X,1\nGate,X,2"}
    with pytest.warns(InputWarning) as caught:
        assert read_sheets(tmp_path, sheets).has_due.tolist() == [True, False]
    assert "'Gate' is not on 'Jobs'; did you mean 'Gaet'" in str(caught[0].message)


def test_orders_are_joined_to_routings(tmp_path):
    orders = (
        "Order no,Part,Qty,Due,Status\n7,gear,10,90,Open\n8,Pin,4,,\n9,Gear,1,,Done\n6,Old,1,,Done"
    )
    shop = read_sheets(tmp_path, {"Routings": ROUTINGS, "Week 9": orders})
    assert routes(shop) == {"7": [{"Saw": 20}, {"Mill": 30}], "8": [{"Saw": 2}]}
    assert (shop.due[0], shop.own_setup[0], shop.scale.unit) == (90, 15, "minutes")


def test_orders_for_routings_with_a_column_per_machine(tmp_path):
    sheets = {"Demand": "Product,Quantity\nGear,2\nGear,3", "Data": "Product,Saw,Mill\nGear,4,5"}
    with pytest.warns(InputWarning, match="taken to be per piece.*--no-per-piece"):
        shop = read_sheets(tmp_path, sheets)
    assert routes(shop) == {
        "Gear": [{"Saw": 8}, {"Mill": 10}],
        "Gear (2)": [{"Saw": 12}, {"Mill": 15}],
    }
    assert steps(tmp_path, sheets, per_piece=False) == [[{"Saw": 4}, {"Mill": 5}]] * 2


def test_the_lines_of_one_order_are_jobs(tmp_path):
    sheets = {"Orders": "Order,Item,Qty\nS1,Gear,1\nS1,Pin,2\nS2,Pin,2", "Routings": ROUTINGS}
    assert read_sheets(tmp_path, sheets).jobs == ("S1 Gear", "S1 Pin", "S2")


@pytest.mark.parametrize(
    "sheets",
    [
        {"Ops": "Job,Op,Minutes\nA,2,5\nA,1,4", "Can": "Job,Op,Machine\nA,1,X\nA,1,Y\nA,2,Z"},
        {"Ops": "Job,Task,Time\nA,Cut,4\nA,Hob,5", "Machines": "Task,Machine\nCut,X\nCut,Y\nHob,Z"},
        {"Ops": "Job,Key\nA,k1\nA,k2", "Modes": "Key,Resource,Time\nk1,X,4\nk1,Y,4\nk2,Z,5"},
        {
            "Orders": "Order,Item,Qty\nS1,Gear,2",
            "Routing": "Item,Seq,Process\nGear,2,Hob\nGear,1,Cut",
            "Skills": "Process,Machine,Min/pc\nCut,X,2\nCut,Y,2\nHob,Z,2.5",
        },
    ],
)
def test_machines_from_a_table_per_operation(tmp_path, sheets):
    assert steps(tmp_path, sheets) == [[{"X": 4, "Y": 4}, {"Z": 5}]]


def test_the_status_of_one_step_closes_only_that_step(tmp_path):
    sheets = {
        "Orders": "Order,Item,Qty\nA,Gear,1",
        "R": ROUTINGS,
        "Log": "Order,Op,Status\nA,010,done",
    }
    assert steps(tmp_path, sheets) == [[{"Mill": 3}]]


def test_several_sheets_of_orders(tmp_path):
    sheets = {"May": "Order,Item,Qty\nA,Pin,2", "June": "Order,Item,Qty\nB,Pin,4", "R": ROUTINGS}
    with pytest.raises(InputError, match="orders on 'May' and 'June'; choose with --sheet"):
        steps(tmp_path, sheets)
    assert steps(tmp_path, sheets, sheet="June") == [[{"Saw": 2}]]


@pytest.mark.parametrize(
    ("orders", "routings", "message"),
    [
        (
            "A,Pin,1\nB,Gaer,1",
            ROUTINGS,
            r"'Orders', row 3, column B.*no routing; did you mean 'Gear'",
        ),
        ("A,Nut,1", ROUTINGS, "'Nut' has no routing"),
        ("", ROUTINGS, "there are no open orders"),
        ("A,Pin,many", ROUTINGS, r"'Orders', row 2, column C \(Qty\): 'many' is not a number"),
        ("A,Pin,1\nB,Pin,1", ROUTINGS.replace("0.5", "?"), r"^[^\n]*'Routings', row 4, column D"),
    ],
)
def test_a_fault_after_a_join_names_its_own_sheet(tmp_path, orders, routings, message):
    with pytest.raises(InputError, match=message):
        steps(tmp_path, {"Orders": f"Order,Item,Qty\n{orders}", "Routings": routings})


@pytest.mark.parametrize("limit", ["MAX_JOBS", "MAX_STEPS", "MAX_OPTIONS"])
def test_size_limits_hold_after_a_join_and_in_a_matrix(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    orders = "Order,Item,Qty\n" + "".join(f"A{k},Gear,1\n" for k in range(6))
    with pytest.raises(InputError, match=r"shop\.xlsx.*limit"):
        steps(tmp_path, {"Orders": orders, "Routings": ROUTINGS})
    with pytest.raises(InputError, match=r"shop\.csv.*limit"):
        read_content(tmp_path, "machine,A,B,C,D,E,F\nSaw,9,9,9,9,9,9")
