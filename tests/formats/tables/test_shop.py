"""What the rows and columns of a table mean, and how faults are told."""

import pytest

from blockshop import InputError, InputWarning, read
from blockshop.instances import limits
from blockshop.instances.rules import Rule
from support.shops import EXAMPLES
from support.tables import read_content, routes

pytestmark = pytest.mark.filterwarnings("error::blockshop.InputWarning")

HEADER = "job,step,machine,duration,blocking,due\n"


def test_the_steel_example():
    shop = read(EXAMPLES / "steel_line.csv")
    assert shop.machines[:3] == ("Furnace A", "Furnace B", "Ladle furnace")
    assert routes(shop)["Heat 101 Rebar"][0] == {"Furnace A": 59, "Furnace B": 72}
    assert (shop.release[6], shop.due[6], shop.weight[6]) == (60, 380, 2)


def test_without_steps_the_row_order_is_the_route(tmp_path):
    shop = read_content(tmp_path, "job,machine,duration\nB,Y,1\nA,X,2\nB,X,0\nB,Y,3\n")
    assert routes(shop) == {"B": [{"Y": 1}, {"X": 0}, {"Y": 3}], "A": [{"X": 2}]}
    assert (shop.jobs, shop.machines) == (("B", "A"), ("Y", "X"))


def test_a_rule_spreads_to_alternatives_and_wins_over_the_option(tmp_path):
    rows = "A,1,X,1,,\nA,1,Y,1,RCB,\nA,1,Z,1,none,\nA,2,X,1,-,\nA,3,Y,1,,\n"
    shop = read_content(tmp_path, HEADER + rows, blocking="rsb")
    assert shop.rule.tolist() == [Rule.RCB, Rule.RCB, Rule.NONE, Rule.RSB, Rule.NONE]


def test_job_cells_may_be_given_once_repeated_or_not_at_all(tmp_path):
    rows = "A,1,X,1,,\nA,2,X,1,,9\nB,1,X,1,,0\nB,2,X,1,,0.0\nC,1,X,1,,n/a\n"
    shop = read_content(tmp_path, HEADER + rows)
    assert (shop.due.tolist(), shop.has_due.tolist()) == ([9, 0, 0], [True, True, False])


def test_the_wide_layout(tmp_path):
    text = "Job,Colour,Machine D,Oven (h),Due\nA,red,30,1,100\nB,blue,-,0.5,\nSum,,30,1.5"
    shop = read_content(tmp_path, text, unit="minutes")
    assert routes(shop) == {"A": [{"Machine D": 30}, {"Oven": 60}], "B": [{"Oven": 30}]}
    assert shop.due[0] == 100


def test_unused_columns_are_named(cli, tmp_path):
    (tmp_path / "shop.csv").write_text("job,machine,duration,Customer\nA,X,1,ACME\n")
    assert (
        "columns not used: Customer" in cli("solve", tmp_path / "shop.csv", "--time-limit", 0).err
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "A,1,Oven 1,1\nB,1,oven1,1", "line 3, column C.*'oven1' and 'Oven 1'.*machines"),
        (HEADER + "A,1,X,1\na,1,X,1", "'a' and 'A'.*two jobs"),
        ("product,batch,machine,time\nCake,1,X,1\nBun,1,Y,2", "product.*'1' differ.*one job"),
        ("job,Oven,OVEN\nA,1,2", "'OVEN' and 'Oven'"),
        ("job,machine,duration,relase\nA,X,1,5", "'relase' is ignored; did you mean 'release'"),
    ],
)
def test_likely_slips_get_a_warning(tmp_path, text, message):
    with pytest.warns(InputWarning, match=message):
        read_content(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,step,duration\nA,1,1", "line 1: no column 'machine'"),
        (",X,Y\nA,2,3", "line 1: the rows may be jobs or machines.*give --layout"),
        ("job,machine,duration,Duration\nA,X,1,2", "columns C and D are both called"),
        ("job,remark\nA,late", "no column 'machine' or 'duration' among 'job', 'remark'"),
        ("job,X,Y\nA,1,2\nA,3,4", "line 3.*job 'A' is also in line 2"),
        ("job,X,Y\nA,1,soon\nB,1,2", r"line 2, column C \(Y\): 'soon' is not a number"),
        ("job,machine,duration\nA,X,1,5", "line 2: there are more cells than headings"),
        ("job,machine,duration,weight\nA,X,1,1.5", "weight 1.5 is not a whole number"),
        ('job,machine,duration,note\nA,X,1,"oh\nB,X,1,', "line 2: a quotation mark"),
        (HEADER, "no rows under the header"),
        (HEADER + ",1,X,1", "line 2, column A.*the job is missing"),
        (HEADER + "A,1,X,1\nB", "line 3.*job 'B' has no steps"),
        (HEADER + "A,1,X,1\nA,,Y,1", "line 3.*the step is missing"),
        (HEADER + "A,?,X,1", "neither a number nor the name"),
        (HEADER + "A,1,X,1\nA,n/a,Y,1\nA,2,Z,1", "line 3.*the step is missing"),
        (HEADER + "A,1,X,1\nA,1,X,2", "line 3.*line 2 already gives 'X'"),
        (HEADER + "A,1,X,1,,5\nA,1,Y,1,,6", r"line 3, column F \(due\).*another value in line 2"),
    ],
)
def test_faults_name_their_place_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"shop.csv.*{message}"):
        read_content(tmp_path, text)


def test_faults_come_together_and_in_order(tmp_path):
    with pytest.raises(InputError) as error:
        read_content(tmp_path, HEADER + "A,1,X,1,rbs\nA,2,,1\n" + "B,1,X,x\n" * 30)
    count, first, second, *_, last = str(error.value).splitlines()
    assert count == "the table has 32 faults"
    assert "line 2, column E (blocking): unknown blocking rule 'rbs'" in first
    assert "line 3, column C (machine): the machine is missing" in second
    assert last.strip() == "... and 12 more"


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_JOBS", "MAX_STEPS", "MAX_MACHINES"])
def test_size_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(InputError, match=r"shop\.csv.*limit"):
        read_content(tmp_path, HEADER + "".join(f"J{k},1,M{k},1\n" for k in range(6)))
