"""Columns and sheets without a role: data is warned of, and text goes to the work lists."""

import pytest
from openpyxl import load_workbook

from blockshop import InputError, InputWarning, read
from support.tables import read_content, read_sheets

pytestmark = pytest.mark.filterwarnings("error::blockshop.InputWarning")

STEPS = "job;machine;time;{}\nFrame;Saw;1;{}\nGate;Mill;2;"


@pytest.mark.parametrize(
    ("cell", "kind"),
    [
        *((cell, "numbers") for cell in ("7", "1,5", "80%", "1:30", "40 kg", "1 h 30 min", "3/4")),
        *((cell, "dates") for cell in ("2027-03-01", "1.3.27 14:00", "Mar 5", "KW 12")),
        *((cell, "yes or no") for cell in ("x", "Nein", "TRUE")),
        *((cell, "names") for cell in ("mill", "Gate", "Mill, Lathe")),
        ("rsb", "blocking rules"),
    ],
)
def test_a_column_of_data_is_warned_of_until_it_is_ignored(tmp_path, cell, kind):
    with pytest.warns(InputWarning, match=f"'Extra' is not used, but holds {kind}"):
        read_content(tmp_path, STEPS.format("Extra", cell))
    with pytest.raises(InputError, match=r"(?s)--strict.*'Extra' is not used"):
        read(tmp_path / "shop.csv", strict=True)
    assert read(tmp_path / "shop.csv", columns={"ignore": "Extra"}, strict=True).num_jobs == 2


def test_a_column_without_a_heading_is_not_lost(tmp_path):
    with pytest.warns(InputWarning, match="column D is not used"):
        read_content(tmp_path, STEPS.format("", 7))


@pytest.mark.parametrize("cell", ["", "0", "Acme", "A-17", "3rd floor", "Saw", "Marketing"])
def test_text_is_no_doubt(tmp_path, cell):
    assert read_content(tmp_path, STEPS.format("Extra", cell), strict=True).num_jobs == 2


def test_a_sheet_of_data_is_warned_of_even_if_it_is_hidden(tmp_path):
    sheets = {"S": "job,machine,time\nA,X,1", "About": "Ask Tom", "Fêtes": "Jour\n2027-03-01"}
    with pytest.warns(InputWarning, match="'Fêtes' is not used, but holds dates"):
        read_sheets(tmp_path, sheets)
    book = load_workbook(tmp_path / "shop.xlsx")
    book["Fêtes"].sheet_state = "hidden"
    book.save(tmp_path / "shop.xlsx")
    with pytest.warns(InputWarning, match="'Fêtes' is not used"):
        read(tmp_path / "shop.xlsx")


def test_text_is_shown_in_the_work_lists(cli, tmp_path):
    (tmp_path / "shop.csv").write_text(STEPS.format("Customer", "=Acme"))
    cli("solve", tmp_path / "shop.csv", "--time-limit", 0, "--output", tmp_path / "plan.xlsx")
    header, saw, mill = load_workbook(tmp_path / "plan.xlsx")["Work lists"].rows
    at = [cell.value for cell in header].index("Customer")
    assert [row[at].value for row in (header, saw, mill)] == ["Customer", "=Acme", None]
    assert saw[at].data_type == "s"


@pytest.mark.parametrize("option", ["--per-piece", "--no-per-piece"])
def test_the_quantity_is_shown_in_the_work_lists(cli, tmp_path, option):
    (shop := tmp_path / "shop.csv").write_text("job,machine,time,Quantity\nA,Saw,1,40\nA,Mill,2,\n")
    cli("solve", shop, option, "--time-limit", 0, "--output", tmp_path / "plan.xlsx")
    header, *rows = load_workbook(tmp_path / "plan.xlsx")["Work lists"].values
    assert [row[header.index("Quantity")] for row in rows] == ["40", "40"]


@pytest.mark.parametrize("arguments", [["t.csv"], ["t.xlsx"], ["t.xlsx", "--plant"]])
def test_the_templates_leave_no_doubt(cli, tmp_path, arguments):
    cli("template", tmp_path / arguments[0], *arguments[1:])
    assert cli("inspect", tmp_path / arguments[0], "--strict")[0] == 0
