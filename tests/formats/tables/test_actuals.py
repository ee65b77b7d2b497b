"""Bookings in tables."""

import pytest

import blockshop
from blockshop import InputError
from blockshop.instances.bookings import Booking

SETTINGS = "origin,2027-03-08 06:00\nunit,minutes\n"
STEPS = "job,machine,duration\nA,Saw|Mill,60\nA,Oven,30\nB,Saw,20\n"
ORDERS = {
    "Orders": "Order,Product,Quantity\n1,Box,100\n2,Box,100\n",
    "Routings": "Product,Operation,Work center,Minutes per piece\n"
    "Box,10,Press,1\nBox,20,Cutter,1\n",
}
EXACT = {"method": "exact", "workers": 1, "time_limit": 20}


def read(folder, **sheets):
    folder.mkdir(exist_ok=True)
    for name, text in ({"Settings": SETTINGS} | sheets).items():
        (folder / f"{name}.csv").write_text(text)
    return blockshop.read(folder)


def test_a_sheet_of_actuals_books_steps_and_gives_the_present(tmp_path):
    rows = (
        "order,step,machine,start,end,time left\nA,1,Mill,5,70,\nA,2,Oven,75,,40\nB,1,Oven,-9,3,\n"
    )
    shop = read(tmp_path, Steps=STEPS, Actuals=rows)
    booked = [Booking("Mill", 5, 70), Booking("Oven", 75, left=40), Booking("Oven", -9, 3)]
    assert (shop.now, [*shop.bookings.values()]) == (75, booked)


def test_actuals_join_orders_and_routings_and_a_quantity_shortens_the_rest(tmp_path):
    rows = "Order,Operation,Start,Quantity done\n1,10,0,100\n1,20,110,30\n"
    shop = read(tmp_path, Actuals=rows, Settings=f"{SETTINGS}now,2027-03-08 08:30\n", **ORDERS)
    assert shop.bookings == {0: Booking("Press", 0, 100), 1: Booking("Cutter", 110, left=70)}
    assert (shop.now, shop.num_steps) == (150, 4)


def test_an_unknown_end_is_estimated_at_now_at_the_latest(tmp_path):
    rows = "Order,Operation,Actual start,Status\n1,10,2027-03-08 07:00,done\n"
    result = blockshop.solve(
        read(tmp_path, Actuals=rows, **ORDERS), now="2027-03-08 07:30", **EXACT
    )
    assert (result.operations[0][3:5], len(result.operations)) == ((60, 90), 4)


def test_without_a_present_only_a_start_before_the_origin_is_a_booking(tmp_path):
    steps = "job,machine,duration,actual start\nA,Saw,60,2027-03-08 05:40\nB,Oven,9,5\n"
    shop = read(tmp_path, Steps=steps)
    assert (shop.bookings, shop.fixed_start[1]) == ({0: Booking("Saw", -20, left=40)}, 5)


def test_time_left_before_the_origin_counts_last_weeks_shifts(tmp_path):
    steps = "job,machine,duration,actual start\nA,Saw,90,2027-03-05 13:00\n"
    shifts = "machine,days,from,to\n,Mon-Fri,06:00,14:00\n"
    assert read(tmp_path, Steps=steps, Shifts=shifts).bookings[0].left == 30


@pytest.mark.parametrize(("rule", "ends"), [("none", []), ("rsb", [0])])
def test_a_row_that_is_done_without_times_stays_if_it_holds_its_machine(tmp_path, rule, ends):
    steps = "job,machine,duration,status\nA,Saw,60,done\nA,Oven,30,\n"
    shop = read(tmp_path, Steps=steps, Machines=f"name,blocking\nSaw,{rule}\nOven,none\n")
    assert [each.end for each in shop.bookings.values()] == ends


def test_a_step_marked_not_started_is_planned_from_now(tmp_path):
    plan = blockshop.solve(read(tmp_path, Steps="job,machine,duration\nA,Saw,60\n"), **EXACT)
    today = read(tmp_path, Steps="job,machine,duration,status\nA,Saw,60,not started\n")
    assert blockshop.replan(today, plan, 20, **EXACT).operations[0].start == 20


def test_a_new_origin_keeps_the_work_in_progress(cli, tmp_path):
    shop, plan, new = tmp_path / "shop", tmp_path / "plan.xlsx", tmp_path / "new.json"
    read(shop, Steps="job,machine,duration\nA,Saw,90\n")
    assert cli("solve", shop, "-o", plan).status == 0
    read(shop, Settings=SETTINGS.replace("06:00", "07:00"))
    assert cli("replan", shop, plan, "--now", 0, "--method", "exact", "-o", new).status == 0
    assert blockshop.load(new).operations[0][3:5] == (-60, 30)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,1,Lathe,5,9", "line 2.*no machine is called 'Lathe'"),
        ("A,1,Saw,9,5", "job 'A' step 1 ends at .* before its start"),
        ("A,1,Saw,1,5\nA,1,Saw,6,9", "line 3.*also in line 2"),
    ],
)
def test_a_bad_booking_is_named(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, Steps=STEPS, Actuals=f"order,step,machine,start,end\n{rows}\n")
