"""Layouts that fit on one sheet all give the same shop, or say which option settles them."""

import pytest

from blockshop import InputError, InputWarning
from support.tables import read_content, routes

pytestmark = pytest.mark.filterwarnings("error::blockshop.InputWarning")

LINE = [[{"Cut": 12}, {"Weld": 30}, {"Paint": 15}], [{"Cut": 8}, {"Paint": 22}]]
JOB_SHOP = [[{"Cut": 12}, {"Weld": 30}, {"Paint": 15}], [{"Paint": 22}, {"Cut": 8}]]
CHOICES = [[{"Saw A": 4, "Saw B": 5}, {"Mill": 9}], [{"Mill": 3}]]


def steps(folder, text, **options):
    return list(routes(read_content(folder, text, **options)).values())


@pytest.mark.parametrize(
    "text",
    [
        ",Cut,Weld,Paint\nFrame,12,30,15\nGate,8,,22",
        "Name,Cut,Weld,Paint\nFrame,12,30,15\nGate,8,,22",
        ",Cut,Weld,Paint,Remark\nFrame,12,30,15,rush\nGate,8,,22,",
        "Cut,Weld,Paint\n12,30,15\n8,,22",
        "Unnamed: 0,Cut,Weld,Paint\n0,12,30,15\n1,8,,22",
        "Order,Customer,Cut,Weld,Paint\nA,Ace,12,30,15\nB,Bee,8,,22",
        "Machine,Frame,Gate\nCut,12,8\nWeld,30,\nPaint,15,22",
        "Machine \\ Job;Frame;Gate\nCut;12;8\nWeld;30;-\nPaint;15;22\nTotal;57;30",
        "Stage,Frame,Gate\nCut,12,8\nWeld,30,\nPaint,15,22",
        "Week 9\n\n,J1,J2\nCut,12,8\nWeld,30,\nPaint,15,22",
        "Job,J1,J2\nCut,12,8\nWeld,30,\nPaint,15,22",
    ],
)
def test_matrices_of_a_flow_shop(tmp_path, text):
    assert steps(tmp_path, text) == LINE


def test_a_column_per_job_may_have_a_row_of_due_dates(tmp_path):
    shop = read_content(tmp_path, "Machine,Frame,Gate\nCut,12,8\nWeld,30,4\nDue date,70,60")
    assert (shop.jobs, shop.machines) == (("Frame", "Gate"), ("Cut", "Weld"))
    assert shop.due.tolist() == [70, 60]


@pytest.mark.parametrize(
    "text",
    ["Stage,No. of machines,A\nCut,2,12\nWeld,1,30", "job,Cut,Weld\nNo. of machines,2,1\nA,12,30"],
)
def test_a_matrix_may_count_its_machines(tmp_path, text):
    assert steps(tmp_path, text) == [[{"Cut 1": 12, "Cut 2": 12}, {"Weld": 30}]]


def test_codes_along_one_edge_are_taken_for_jobs_aloud(tmp_path):
    with pytest.warns(InputWarning, match=r"the columns have codes.*--layout"):
        assert steps(tmp_path, ",A-17,A-18\nX,4,5\nY,6,7")[0] == [{"X": 4}, {"Y": 6}]


def test_a_matrix_that_could_stand_either_way(tmp_path):
    text = ",Ann,Bob\nRed,11,12\nBlue,13,14"
    with pytest.raises(InputError, match="--layout job-rows or --layout machine-rows"):
        steps(tmp_path, text)
    assert steps(tmp_path, text, layout="job-rows")[0] == [{"Ann": 11}, {"Bob": 12}]
    assert steps(tmp_path, text, layout="machine-rows")[0] == [{"Red": 11}, {"Blue": 13}]


@pytest.mark.parametrize(
    "text",
    [
        "Job,Machine 1,Time 1,Machine 2,Time 2,Machine 3,Time 3\n{}",
        "Order,Op1 Work center,Op1 Duration,Op2 Work center,Op2 Duration,Op3 Work center,"
        "Op3 Duration\n{}",
        "Part,Machine,Time,Machine,Time,Machine,Time\n{}",
        "Part,machine,time,machine.1,time.1,machine.2,time.2\n{}",
        "Order,Station A,Minutes A,Station B,Minutes B,Station C,Minutes C\n{}",
        "Job,Machine 1,Czas 1,Machine 2,Czas 2,Machine 3,Czas 3\n{}",
        'Job,Machine order,Time\nA,"Cut,Weld,Paint","12,30,15"\nB,"Paint,Cut","22,8"',
        ",M1,T1,M2,T2,M3,T3\n{}",
        "Job,Op 1,Minutes 1,Op 2,Minutes 2,Op 3,Minutes 3\n{}",
        "Job,1st machine,1st time (min),2nd machine,2nd time (min),3rd machine,3rd time (min)\n{}",
        "{}",
        "Job,Machine 1,Machine 2,Machine 3,Time 1,Time 2,Time 3\n"
        "A,Cut,Weld,Paint,12,30,15\nB,Paint,Cut,-,22,8,-",
        'Job,Route,Times\nA,Cut-Weld-Paint,"12,30,15"\nB,Paint-Cut,"22,8"',
        "Order;Routing;Minutes\nA;Cut -> Weld -> Paint;12 30 15\nB;Paint -> Cut;22 8",
        "Job,Sequence,Processing times\nA,Cut Weld Paint,12-30-15\nB,Paint Cut,22-8",
        "job;machines;times\nA;['Cut', 'Weld', 'Paint'];[12, 30, 15]\nB;['Paint', 'Cut'];[22, 8]",
        "Job,Route\nA,Cut (12) > Weld (30) > Paint (15)\nB,Paint (22) > Cut (8)",
        "Job;Operations\nA;Cut:12, Weld:30, Paint:15\nB;Paint:22, Cut:8",
        "Job;Op 1;Op 2;Op 3\nA;(Cut, 12);(Weld, 30);(Paint, 15)\nB;(Paint, 22);(Cut, 8);",
        "Job,Route,Cut,Weld,Paint\nA,Cut>Weld>Paint,12,30,15\nB,Paint>Cut,8,,22",
        "Job,Route,Time 1,Time 2,Time 3\nA,Cut/Weld/Paint,12,30,15\nB,Paint/Cut,22,8,",
    ],
)
def test_one_row_per_job_with_its_own_route(tmp_path, text):
    assert steps(tmp_path, text.format("A,Cut,12,Weld,30,Paint,15\nB,Paint,22,Cut,8")) == JOB_SHOP


def test_pairs_follow_their_numbers_and_machines_lose_their_decimals(tmp_path):
    text = "job,Machine 1,Machine 10,Machine 2,Time 1,Time 10,Time 2\nA,1,2.0,3,4,5,6\nB,2,,1,7,,8"
    assert steps(tmp_path, text) == [[{"1": 4}, {"3": 6}, {"2": 5}], [{"2": 7}, {"1": 8}]]


def test_single_steps_are_not_taken_for_routes(tmp_path):
    text = "job;Process;machine;hours\nA;Hot rolling;Mill A;1,5\nB;Cold rolling;Mill B;1 250"
    assert steps(tmp_path, text) == [[{"Mill A": 1.5}], [{"Mill B": 1250}]]


def test_machines_may_be_named_like_measures(tmp_path):
    with pytest.warns(InputWarning) as caught:
        shop = read_content(tmp_path, "job,Dye vat,Cut to length,Pan 50 kg,Length\nA,4,5,6,7")
    assert "'Pan 50 kg' is read as a machine" in str(caught[0].message)
    assert "'Length' is not used" in str(caught[1].message)
    assert shop.machines == ("Dye vat", "Cut to length", "Pan 50 kg")


def test_hyphens_within_names_do_not_part_a_route(tmp_path):
    assert steps(tmp_path, "job,route,times\nA,CNC-1 - CNC-2,4;5") == [[{"CNC-1": 4}, {"CNC-2": 5}]]


def test_machines_named_like_pairs_stay_machines(tmp_path):
    assert steps(tmp_path, "job,M1,T1,M2,T2\nA,30,4,50,6")[0] == [
        *({"M1": 30}, {"T1": 4}, {"M2": 50}, {"T2": 6})
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Job,Op,Saw A,Saw B,Mill\nA,1,4,5,\n,2,,,9\nB,1,-,-,3",
        "Part,Operation,Saw A,Saw B,Mill\nA,Cut,4,5,0\nA,Shape,0,0,9\nB,Shape,x,x,3",
        "Job,Op,Machine 1,Time 1,Machine 2,Time 2\nA,1,Saw A,4,Saw B,5\nA,2,Mill,9,,\nB,1,Mill,3,,",
        "Job,Machine,Time,Alt machine,Alt time\nA,Saw A,4,Saw B,5\nA,Mill,9,,\nB,Mill,3,,",
        "job,machine,duration\nA,Saw A|Saw B,4|5\nA,Mill,9\nB,Mill,3",
        'job,step,machine,duration\nA,1,"Saw A, Saw B","4, 5"\nA,2,Mill,9\nB,1,Mill,3',
        "job;op;machines;times\nA;1;['Saw A', 'Saw B'];[4, 5]\nA;2;['Mill'];[9]\nB;1;['Mill'];[3]",
    ],
)
def test_choices_of_machines(tmp_path, text):
    assert steps(tmp_path, text) == CHOICES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Order,Client,Qty,Unit price,Rank\nA,Ace,3,29,1\nB,Bee,4,17,2", "needs a routing"),
        ("Order,Client,Qty,Net value\nA,Ace,3,29\nB,Bee,4,17", "no column 'machine'.*routings"),
        ("Part,X,Y,Z\nA,3,1,2\nB,1,,2\nC,2,3,1", "positions in the route.*--layout job-rows"),
        ("job,op,Stanowisko,Czas\nA,1,2,30\nA,2,1,40", "--column machine=HEADING"),
        ("Supplier,Pallets,Rating\nAce,5,4\nBee,7,3\nCo,1,2", "this is no shop"),
        ("Item,Lead time,Pallets\nBolt,5,3\nNut,7,2", "nothing shows that Lead time, Pallets"),
        ("job,bake,program_id,temp_c\n1,85,3,175", "nothing shows that program_id, temp_c"),
        ("A,12,30,15\nB,8,4,22", "no header"),
        ("job,route,times\nA,X-Y,4 5\nB,X-Y-Z,4 5", r"line 3, column B \(route\).*3 steps, but 2"),
        ("job,M1,T1,M2,T2\nA,X,4,Y,soon", r"line 2, column E \(T2\): 'soon' is not a number"),
        ("machine,A,B\nX,4,-5\nY,1,2", r"line 2, column C \(B\): the duration -5 is negative"),
        ("job,op,X,Y\nA,1,4,\nA,2,,\nB,1,,2", "line 3.*the machine is missing"),
    ],
)
def test_refusals_name_the_cell_of_the_file(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        steps(tmp_path, text)


def test_what_looks_like_a_list_of_orders_gets_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="'Rank', 'Area' are read as machines"):
        steps(tmp_path, "Order,Customer,Rank,Area\nA,Ace,4,5")
    with pytest.warns(InputWarning, match="'Price' is not used"):
        assert steps(tmp_path, "Order,Price,Cut,Weld\nA,99,4,5") == [[{"Cut": 4}, {"Weld": 5}]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Job,Saw,Mill,Promised\nA,4,5,50", "'Promised' is read as a machine"),
        ("Job,Op,Cost A,Cost B\nA,1,4,\nA,2,,9", "'Cost A', 'Cost B' are read as machines"),
        ("Machine,J1,J2\nSaw,4,5\nUrgency,1,2", "'Urgency' is read as a machine"),
        ("Machine,J1,J2,Hourly\nSaw,4,5,50", "'Hourly' is read as a job"),
    ],
)
def test_a_label_that_is_unlike_the_others_gets_a_warning(tmp_path, text, message):
    with pytest.warns(InputWarning, match=message):
        steps(tmp_path, text)


def test_a_layout_that_does_not_fit_is_refused(tmp_path):
    with pytest.raises(InputError, match="does not have the layout 'pairs'"):
        steps(tmp_path, "job,machine,duration\nA,X,1", layout="pairs")
    with pytest.raises(InputError, match="unknown layout 'job-row'; did you mean 'job-rows'"):
        steps(tmp_path, "job,machine,duration\nA,X,1", layout="job-row")


def test_columns_are_chosen_by_their_headings(tmp_path):
    text = "job,Lot,machine,duration,Czas (h),Spare\nA,L1,X,1,2,5\nA,L2,Y,3,4,6"
    shop = read_content(
        tmp_path, text, columns={"job": "lot", "duration": "Czas", "ignore": ["duration", "Spare"]}
    )
    assert (routes(shop), shop.scale.unit) == ({"L1": [{"X": 2}], "L2": [{"Y": 4}]}, "hours")
    assert steps(tmp_path, "job,X,Y,Z\nA,4,5,6", columns={"ignore": ["X", "Z"]}) == [[{"Y": 5}]]
    with pytest.raises(InputError, match="unknown heading 'Lott'; did you mean 'Lot'"):
        read_content(tmp_path, text, columns={"job": "Lott"})
    with pytest.raises(InputError, match="unknown role 'jobs'"):
        read_content(tmp_path, text, columns={"jobs": "Lot"})
