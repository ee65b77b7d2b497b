"""Telling a plant's sheets from the others, by their names and their headings."""

from collections import defaultdict
from collections.abc import Callable, Collection
from itertools import tee
from typing import NamedTuple

from blockshop.formats.tables.finding import drop_totals, take_row_of_units
from blockshop.formats.tables.grid import Row, Sheet
from blockshop.formats.tables.header import Header, Vocabulary, heading_key, heading_words
from blockshop.formats.tables.layouts.labels import side_shown
from blockshop.formats.tables.names import text_of
from blockshop.formats.tables.plant.settings_sheet import with_settings
from blockshop.formats.tables.records import warn
from blockshop.formats.tables.roles import (
    CERTAIN,
    COUNT_HEADINGS,
    MACHINE_HEADINGS,
    RULE_HEADINGS,
)
from blockshop.formats.tables.settings import Settings
from blockshop.formats.tables.table import Table, find_headers, load_table
from blockshop.instances.errors import InputError

_MACHINE = f"{MACHINE_HEADINGS},machines,line"
_FROM = "from,start,begin,start time,from time,start date,from date,opens,open,von,beginn"
_TO = "to,end,until,finish,end time,to time,end date,to date,closes,close,bis,ende"
_KIND = "kind,closure,type"


class _Kind(NamedTuple):
    names: str  # of the sheet; the first is blockshop's own
    vocabulary: Vocabulary
    fits: Callable[[Collection[str]], bool]  # given the roles that a header has
    headings: str  # for messages


_KINDS = {
    "machines": _Kind(
        "machines,machine,machine list,work centers,work centres,equipment,maschinen",
        Vocabulary(
            {
                "name": f"machine,name,{_MACHINE}",
                "count": f"count,{COUNT_HEADINGS},number,quantity,qty,units,identical,anzahl",
                "blocking": RULE_HEADINGS,
                "buffer": "buffer,buffer places,places,buffer size,buffer capacity,buffer slots,"
                "places in buffer,places in the buffer,output buffer,buffer after,puffer",
                "group": "group,machine group,pool,machine type,type",
            }
        ),
        lambda roles: "name" in roles,
        "name, and any of count, blocking and buffer",
    ),
    "changeovers": _Kind(
        "changeovers,changeover,changeover times,changeover matrix,setups,setup,setup times,"
        "setup matrix,rüstzeiten,rüstmatrix",
        Vocabulary(
            {
                "machine": _MACHINE,
                "from": "from,from family,from product,from job,before,previous,von",
                "to": "to,to family,to product,to job,after,next,next family,nach",
                "time": "time,duration,changeover,changeover time,setup,setup time,minutes,mins,"
                "hours,hrs,seconds,dauer,rüstzeit",
            },
            timed=("time", "from"),
        ),
        lambda roles: {"from", "to", "time"} <= {*roles},
        "from, to and time, or a family over each column",
    ),
    "shifts": _Kind(
        "shifts,shift,shift plan,shift calendar,working hours,opening hours,calendar,schichten",
        Vocabulary(
            {
                "machine": _MACHINE,
                "days": "days,day,weekdays,weekday,day of week,days of week,working days,tage",
                "from": _FROM,
                "to": _TO,
                "hours": "hours,time,times,working hours,opening hours",
                "kind": _KIND,
            }
        ),
        lambda roles: {"from", "to"} <= {*roles} or {"days", "hours"} <= {*roles},
        "days, from and to",
    ),
    "downtime": _Kind(
        "downtime,downtimes,maintenance,holidays,breakdowns,outages,closures,wartung,feiertage",
        Vocabulary(
            {
                "machine": _MACHINE,
                "date": "date,day,datum",
                "from": _FROM,
                "to": _TO,
                "duration": "duration,length,minutes,hours,days,dauer",
                "kind": _KIND,
            },
            timed=("from", "to", "duration"),
        ),
        lambda roles: "from" in roles or "date" in roles,
        "from and to",
    ),
    "resources": _Kind(
        "resources,resource,operators,tools,crews,staff,ressourcen",
        Vocabulary(
            {
                "name": "name,resource,resources,tool,crew,skill,role,operator",
                "capacity": "capacity,count,number,quantity,qty,available,amount,units,headcount",
            }
        ),
        lambda roles: {"name", "capacity"} <= {*roles},
        "name and capacity",
    ),
}
_BY_NAME = {
    heading_key(name): kind for kind, each in _KINDS.items() for name in each.names.split(",")
}


class PlantSheets(NamedTuple):
    """A workbook's sheets, sorted."""

    tables: dict[str, list[Table]]  # by kind; a kind without sheets has an empty list
    others: list[Sheet]
    settings: Settings  # with the origin and the unit of a sheet Settings, unless they were given


def find_plant_sheets(sheets: list[Sheet], settings: Settings) -> PlantSheets:
    """A sheet belongs to the plant if it has one of the names above, and headings to match."""
    by_name = defaultdict(list)
    for sheet in sheets:
        by_name[sheet.name or ""].append(sheet)
    tables: dict[str, list[Table]] = {kind: [] for kind in _KINDS}
    others = []
    for name, splittings in by_name.items():
        kind = _kind_of(name)
        if len(by_name) == 1 or splittings[0].is_called(settings.sheet):
            others += splittings
        elif heading_key(name) == "settings":
            settings = with_settings(splittings, settings)
        elif kind is None:
            others += splittings
        else:
            copies = [tee(sheet.rows) for sheet in splittings]
            pairs = list(zip(splittings, copies, strict=True))
            table = _load(kind, [sheet._replace(rows=rows) for sheet, (rows, _) in pairs])
            if table is None:
                others += [sheet._replace(rows=rows) for sheet, (_, rows) in pairs]
            else:
                tables[kind].append(table)
    return PlantSheets(tables, others, settings)


def machine_in_name(name: str) -> str:
    """The machine of a sheet such as 'Changeovers Filler'; empty if it names none."""
    if heading_key(name) in _BY_NAME:
        return ""
    return name.replace("_", " ").partition(" ")[2].strip(" -()")


def has_plant_name(name: str) -> bool:
    """Whether a sheet of this name may describe the plant."""
    return _kind_of(name) is not None or heading_key(name) == "settings"


def _kind_of(name: str) -> str | None:
    is_of_machine = heading_words(name)[:1] in (["changeover"], ["changeovers"])
    return "changeovers" if is_of_machine else _BY_NAME.get(heading_key(name))


def _load(kind: str, sheets: list[Sheet]) -> Table | None:
    names, vocabulary, fits, headings = _KINDS[kind]

    def score(header: Header) -> tuple[int, ...]:
        width = max((column.position for column in header.columns), default=0)
        return fits(header.fields), width

    candidates = find_headers(sheets, vocabulary, score)
    if not candidates:
        return None
    best = max(candidates, key=lambda candidate: candidate.score)
    roles = {CERTAIN.field(column.title) for column in best.header.columns}
    is_own_name = heading_key(best.sheet.name or "") == names.partition(",")[0]
    is_matrix = kind == "changeovers" and _is_from_to_matrix(best.header, is_own_name, best.below)
    if {"job", "machine", "duration"} <= roles and kind in ("machines", "resources"):
        return None  # the steps themselves
    if kind == "machines" and side_shown([column.title for column in best.header.others]) > 0:
        return None  # times, with a column for each job
    if not best.score[0] and not is_matrix:
        cause = f"{best.place}: a sheet of {kind} needs the headings {headings}"
        if kind == "machines":
            return None  # it may be a matrix of routes
        if is_own_name and kind != "resources":
            raise InputError(cause)
        warn(f"{cause}, so this one is not used")
        return None
    table = load_table(best)
    if "time" in table.header.fields:
        take_row_of_units(table, [table.header.fields["time"]])
    drop_totals(table)
    return table


def _is_from_to_matrix(header: Header, is_own_name: bool, rows: list[Row]) -> bool:
    """Whether the labels down the side are among the headings."""
    titles = {heading_key(column.title) for column in header.others}
    labels = {heading_key(text_of(cell)) for _, cells in rows for cell in cells[:2]}
    return not {"from", "to"} <= header.fields.keys() and (
        bool(titles & labels) or (is_own_name and "time" not in header.fields)
    )
