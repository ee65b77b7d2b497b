"""However a table was saved, it gives the same shop."""

import io
import zipfile
from datetime import datetime, time, timedelta

import pytest

from blockshop import InputError, InputWarning, read
from blockshop.instances import limits
from support.tables import in_user_unit, read_content, routes, write_workbook

pytestmark = pytest.mark.filterwarnings("error::blockshop.InputWarning")

CLEAN = "job,step,machine,duration\nCrème,1,Mixer,4\nCrème,1,Vat,5\nCrème,2,Oven,9\nB,1,Oven,3\n"
ROUTES = {"Crème": [{"Mixer": 4, "Vat": 5}, {"Oven": 9}], "B": [{"Oven": 3}]}
HEADER, *BODY = CLEAN.splitlines(keepends=True)
ROWS = [[int(c) if c.isdigit() else c for c in line.split(",")] for line in CLEAN.splitlines()]

FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "decomposed accent": CLEAN.replace("è", "e\u0300", 1),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "mac lines": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "sep line": "sep=!\n" + CLEAN.replace(",", "!"),
    "spaces": CLEAN.replace(",", " ,\u00a0"),
    "quotes": '"' + CLEAN.strip().replace(",", '";"').replace("\n", '"\n"') + '"',
    "titles": "Order,4711\nWeek 9; line 2\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n \n"),
    "extra columns": CLEAN.replace("\n", ",Ace,\n").replace("duration,Ace", "duration,Customer"),
    "synonyms": "Order No.,OP,Work Center,Processing_Time\n" + "".join(BODY),
    "best synonym": "product," + HEADER + "".join("Cake," + line for line in BODY),
    "row of units": HEADER + ",,,[min]\n" + "".join(BODY),
    "repeated header": HEADER + BODY[0] + HEADER + "".join(BODY[1:]),
    "total": CLEAN + "Total,,,21\n",
    "continued job": HEADER + "Crème,1,Mixer,4\n,1,Vat,5\n,2,Oven,9\nB,1,Oven,3\n",
    "job as a heading": HEADER + "Crème\n,1,Mixer,4\n,1,Vat,5\n,2,Oven,9\nB\n,1,Oven,3\n",
    "steps out of order": HEADER + "Crème,100,Oven,9\nB,1,Oven,3\nCrème,20,Mixer,4\nCrème,20,Vat,5",
    "named steps": CLEAN.replace(",1,", ",Mix,").replace(",2,", ",Bake,"),
    "whole numbers with decimals": CLEAN.replace(",1,", ",1.0,").replace(",9", ",9.00"),
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_text_forms(tmp_path, form):
    assert routes(read_content(tmp_path, FORMS[form])) == ROUTES


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_table_is_detected_under_another_suffix(tmp_path, delimiter):
    assert routes(read_content(tmp_path, CLEAN.replace(",", delimiter), "shop.txt")) == ROUTES


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Rührwerk für Crème"),
        ("cp1250", "Piłowanie ciągłe"),
        ("cp1251", "Токарный станок"),
        ("cp932", "マシニングセンタ"),
        ("mac_roman", "Rührwerk für Öl"),
    ],
)
def test_a_guessed_code_page_is_shown(tmp_path, encoding, name):
    data = f"job,machine,duration\nA,{name},4\n".encode(encoding)
    with pytest.warns(InputWarning, match=f"line 2.*{name}.*--encoding"):
        assert read_content(tmp_path, data).machines == (name,)
    assert read_content(tmp_path, data, encoding=encoding).machines == (name,)


def test_one_stray_byte_does_not_garble_the_other_names(tmp_path):
    with pytest.warns(InputWarning, match="line 6"):
        shop = read_content(tmp_path, CLEAN.encode() + "Café,1,Oven,1\n".encode("cp1252"))
    assert shop.jobs == ("Crème", "B", "Café")


def test_a_footnote_is_ignored_aloud(tmp_path):
    with pytest.warns(InputWarning, match="line 7.*'Printed on Monday'"):
        assert routes(read_content(tmp_path, CLEAN + "\nPrinted on Monday\n")) == ROUTES


def test_the_table_is_found_among_sheets_and_margins(tmp_path):
    shifted = [["Plan"], [], *([None, *row] for row in ROWS)]
    path = write_workbook(tmp_path / "shop.xlsx", Notes=[["Order", "Remark"]], Data=shifted)
    assert routes(read(path)) == ROUTES
    assert routes(read(path.rename(tmp_path / "shop.csv"))) == ROUTES


def test_two_shops_in_a_workbook(tmp_path):
    path = write_workbook(tmp_path / "shop.xlsx", May=ROWS, June=[ROWS[0], ROWS[-1]])
    with pytest.warns(InputWarning, match="'May' is read.*'June'.*--sheet"):
        assert routes(read(path)) == ROUTES
    assert read(path, sheet="june").jobs == ("B",)
    with pytest.raises(InputError, match=r"unknown sheet 'July'.*May, June"):
        read(path, sheet="July")


def test_merged_cells_share_their_value(tmp_path):
    path = write_workbook(tmp_path / "shop.xlsx", ["A2:A4", "B2:B3"], Shop=ROWS)
    assert routes(read(path)) == ROUTES


def test_time_and_date_cells(tmp_path):
    rows = [
        ["job", "machine", "duration", "due"],
        [7.0, 1, time(1, 20), datetime(2027, 3, 2, 6, 30)],
        [7, 2, timedelta(hours=26)],
        [7, 3, 0.1 + 0.2],
        [7, 4, 1.125],
    ]
    shop = read(write_workbook(tmp_path / "a.xlsx", Shop=rows), unit="min", origin="2027-03-02")
    assert routes(shop) == {"7": [{"1": 80}, {"2": 1560}, {"3": 0.3}, {"4": 1.125}]}
    assert in_user_unit(shop, shop.due) == [390]


def rewritten(path, name, change):
    """The workbook's bytes, with one member changed."""
    data = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if name in member else old.read(member))
    return data.getvalue()


def test_a_formula_gives_its_saved_result_or_a_fault(tmp_path):
    rows = [["job", "machine", "duration", "due"], ["A", "Oven", 4, "=C2*2"]]
    path = write_workbook(tmp_path / "shop.xlsx", Plan=rows)
    with pytest.raises(InputError, match=r"sheet 'Plan', row 2, column D \(due\): the formula"):
        read(path)
    saved = rewritten(path, "sheet1", lambda xml: xml.replace(b"</f><v />", b"</f><v>8</v>"))
    assert read_content(tmp_path, saved, "saved.xlsx").due.tolist() == [8]


def test_workbooks_that_cannot_be_read(tmp_path, monkeypatch):
    path = write_workbook(tmp_path / "shop.xlsx", Shop=ROWS)
    open_document = io.BytesIO()
    with zipfile.ZipFile(open_document, "w") as archive:
        archive.writestr("content.xml", "")
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    cases = [
        (path.read_bytes()[:-200], "damaged"),
        (rewritten(path, "sheet1", lambda xml: xml[:-150]), "damaged"),
        (rewritten(path, "sheet1", lambda xml: xml + b" " * 2**20), "unpacked.*over the limit"),
        (b"\xd0\xcf\x11\xe0" + bytes(500), "damaged, has a password"),
        (open_document.getvalue(), r"\.ods"),
        (b"<html><table></table></html>", "HTML"),
        (bytes(range(256)), "not a text file"),
    ]
    for data, cause in cases:
        with pytest.raises(InputError, match=f"bad.xlsx: .*{cause}"):
            read_content(tmp_path, data, "bad.xlsx")
