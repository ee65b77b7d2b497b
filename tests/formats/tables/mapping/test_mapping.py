"""A mapping is written, corrected once, and then reads later exports without a guess.

That a written mapping gives the same shop is checked for every table of the other tests.
"""

import json
import tomllib
import warnings

import pytest

from blockshop import InputError, InputWarning, find_mapping, inspect, read, write_mapping
from support.tables import read_content, read_sheets, routes

pytestmark = pytest.mark.filterwarnings("error::blockshop.InputWarning")

EXPORT = {
    "Zlecenia 09": "Nr,Wyrób,Ilość,Stan,Zakład\n7,Koło,50,Nowe,A\n8,Koło,5,Gotowe,A\n"
    "9,Koło,1,Nowe,B",
    "Marszruty": "Kod,Poz,Gniazdo,Tj (s),Tpz\nKoło,20,Piec,6,30\nKoło,10,Piła,12,",
    "Park": "Nazwa,Sprawna,Typ,Wsp\nP1,T,Piła,50\nP2,F,Piła,100",
}
MAPPING = """
version = 1
unit = "minutes"
[[sheets]]
name = "Zlecenia 09"
role = "orders"
join = { "Wyrób" = "Kod" }
[sheets.columns]
Nr = "job"
"Wyrób" = "key"
"Ilość" = "quantity"
Stan = { role = "status", done = ["Gotowe"], open = ["Nowe"] }
"Zakład" = { role = "ignore", keep = ["A"] }
[[sheets]]
name = "Marszruty"
role = "steps"
[sheets.columns]
Kod = "job"
Poz = "step"
Gniazdo = "machine"
"Tj (s)" = "time per piece"
Tpz = "fixed time"
[[sheets]]
name = "Park"
role = "machines"
[sheets.columns]
Nazwa = "name"
Sprawna = { role = "service", up = ["T"], down = ["F"] }
Typ = "group"
Wsp = { role = "efficiency", unit = "percent" }
"""
SHOP = {"7": [{"P1": 20}, {"Piec": 35}]}


def read_export(folder, old="", new="", mapping=MAPPING, **options):
    sheets = {name.replace(old, new): text.replace(old, new) for name, text in EXPORT.items()}
    return read_sheets(folder, sheets, mapping=tomllib.loads(mapping), **options)


@pytest.mark.parametrize("change", [("", ""), ("Zlecenia 09", "Zlecenia 10"), ("Poz", "POZ ")])
def test_a_mapping_reads_an_export_in_any_language(tmp_path, change):
    assert routes(read_export(tmp_path, *change, strict=True)) == SHOP


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Tj (s)", "Tj (h)", r"(?s)does not fit.*no column 'Tj \(s\)', but has the new 'Tj \(h\)'"),
        ("Gotowe", "Anulowane", "the status 'Anulowane' are planned in full"),
        ("Tpz\nKoło,20,Piec,6,30", "Tpz,Setup\nKoło,20,Piec,6,30,9", "'Setup' is not used"),
        ("P2,F", "P2,?", r"'\?' counts as up"),
    ],
)
def test_an_export_that_has_changed_is_not_guessed_at(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_export(tmp_path, old, new, strict=True)


def test_a_missing_sheet(tmp_path):
    sheets = {name: text for name, text in EXPORT.items() if name != "Park"}
    with pytest.raises(InputError, match="it has no sheet 'Park'"):
        read_sheets(tmp_path, sheets, mapping=tomllib.loads(MAPPING))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "needs a newer blockshop"),
        ("version = 1", "", "starts with the line"),
        ('"quantity"', '"quantty"', "sheet 'Zlecenia 09': column 'Ilość'.*did you mean 'quantity'"),
        ("keep", "kep", "unknown key 'kep'"),
        ('["A"]', '"A"', "keep must be a list"),
        ('["Nowe"]', '["Gotowe"]', "'Gotowe' is both done and open"),
        ('= "Kod" }', '= "Kot" }', "joined by 'Kot'"),
        ('Poz = "step"', 'Poz = "job"', "'Kod' also has the role 'job'"),
        ('Nazwa = "name"', 'Nazwa = "text"', "needs the headings name"),
        (', unit = "percent"', "", "50 has no %"),
        ('role = "steps"', 'role = "ignore"', "one sheet must have the role 'steps'"),
    ],
)
def test_a_faulty_mapping(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_export(tmp_path, mapping=MAPPING.replace(old, new))


def test_a_program_corrects_the_mapping_of_a_table_that_cannot_be_read(tmp_path):
    (path := tmp_path / "a.csv").write_text("OF,Ligne,Min/pc,Nombre\nA,X,2,5\nA,Y,3,5")
    mapping = json.loads(json.dumps(find_mapping(path)))
    assert "no column 'job' or 'machine'" in mapping["doubts"][0]
    columns = mapping["sheets"][0]["columns"]
    for heading, role in {"OF": "job", "Ligne": "machine", "Nombre": "quantity"}.items():
        columns[heading]["role"] = role
    assert routes(read(path, mapping=mapping, strict=True)) == {"A": [{"X": 10}, {"Y": 15}]}


def test_the_command_writes_doubts_as_comments_and_finds_the_file_beside(cli, tmp_path):
    warnings.simplefilter("always")
    (path := tmp_path / "a.csv").write_text("job,machine,time,Nacharbeit\nA,X,2,5")
    written = tmp_path / "a.mapping.toml"
    assert cli("inspect", path, "--write-mapping", written)[0] == 0
    text = written.read_text()
    assert "# DOUBT: the column 'Nacharbeit' is not used" in text
    assert cli("inspect", path, "--strict")[0] == 2
    written.write_text(text.replace('"Nacharbeit" = "?"', '"Nacharbeit" = "duration"'))
    assert "X (7)" in cli("inspect", path, "--strict").out
    assert "give --force" in cli("inspect", path, "--write-mapping", written).err
    assert "does not go with a mapping" in cli("inspect", path, "--layout", "steps").err
    assert read(path, mapping=False, columns={"ignore": "Nacharbeit"}).duration.tolist() == [2]
    written.write_text("version = ")
    assert "not valid TOML" in cli("inspect", path).err


def test_a_warning_can_be_accepted(tmp_path):
    with pytest.warns(InputWarning, match="look alike"):
        read_content(tmp_path, "job,machine,time\nA,Oven,1\nB,oven,1")
    mapping = find_mapping(tmp_path / "shop.csv") | {"accept": ["look alike"]}
    assert inspect(tmp_path / "shop.csv", mapping=mapping, strict=True).doubts == []


def test_a_column_per_job_may_have_other_jobs_next_time(tmp_path):
    read_content(tmp_path, "Machine,Frame,Gate\nCut,1,2")
    mapping = find_mapping(tmp_path / "shop.csv")
    assert read_content(tmp_path, "Machine,Lid\nCut,3", mapping=mapping).jobs == ("Lid",)


def test_what_the_cells_showed_holds_for_the_next_export(tmp_path):
    text, origin = "job;machine;hours;due\nA;X;{};{}/04/2027", "2027-04-01"
    read_content(tmp_path, text.format("1,5", 13), origin=origin)
    mapping = find_mapping(tmp_path / "shop.csv", origin=origin)
    shop = read_content(tmp_path, text.format("1.000", "02"), mapping=mapping, origin=origin)
    assert (shop.duration.tolist(), shop.due.tolist()) == ([1000], [24])


def test_any_heading_survives_the_file(tmp_path):
    (path := tmp_path / "a.csv").write_text('job,machine,time,"a""\\\n\x7f#",*,N,N\nA,X,1,2,3,4,5')
    write_mapping(find_mapping(path), tmp_path / "m.toml")
    data = tomllib.loads((tmp_path / "m.toml").read_text())
    assert [*data["sheets"][0]["columns"]][3:] == ['a"\\ \x7f#', "* #2", "N", "N #2"]
