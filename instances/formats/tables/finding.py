"""Finding a shop's table among sheets, titles, notes and totals."""

import logging
import re
import warnings
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

from blockshop.instances.errors import InputError, InputWarning
from blockshop.instances.formats.tables.grid import Sheet
from blockshop.instances.formats.tables.header import (
    Column,
    Header,
    Vocabulary,
    heading_key,
    unit_in,
)
from blockshop.instances.formats.tables.names import text_of
from blockshop.instances.formats.tables.table import Candidate, Table, find_headers, load_table

JOB_HEADINGS = (
    "job,jobs,job/machine,work order,production order,order,batch,lot,heat,wo,part,item,product,"
    "auftrag,ordre,orden,commande,trabajo"
)
STEP_HEADINGS = (
    "step,operation sequence,op seq,sequence,seq,operation,op,stage,task,schritt,arbeitsgang,"
    "étape,paso"
)
MACHINE_HEADINGS = (
    "machine,resource,work center,work centre,workstation,station,equipment,maschine,máquina,"
    "macchina"
)
VOCABULARY = Vocabulary(
    {
        "job": JOB_HEADINGS,
        "step": STEP_HEADINGS,
        "machine": MACHINE_HEADINGS,
        "duration": "duration,processing time,process time,proc time,run time,operation time,"
        "cycle time,time,minutes,mins,hours,hrs,seconds,days,dauer,durée,duración,durata",
        "blocking": "blocking,blocking rule,blocking type,rule",
        "release": "release,release time,release date,released,earliest start,ready,ready time,"
        "available,available from,arrival,arrival time,freigabe",
        "due": "due,due date,due time,due by,deadline,delivery date,termin,liefertermin,échéance",
        "weight": "weight,job weight,importance",
    }
)

_REQUIRED = ("job", "machine", "duration")
_NO_HEADER, _WIDE, _INCOMPLETE, _LONG = range(4)
_TOTAL = re.compile(r"(grand ?|sub-?)?(totals?|sum|summe|gesamt):?", re.IGNORECASE)
_LOG = logging.getLogger("blockshop")


def find_shop_table(sheets: list[Sheet], path: Path) -> Table:
    candidates = find_headers(sheets, VOCABULARY, _score)
    if not candidates:
        raise InputError(f"{path}: the table is empty")
    usable = [each for each in candidates if each.score[0] in (_WIDE, _LONG)]
    if sheets[0].name and usable:
        best = max(usable, key=lambda each: each.score[0])
        _warn_of_other_sheets(best, usable)
    else:
        best = max(candidates, key=lambda each: each.score)
    if best not in usable:
        raise _missing_columns(best)
    table = load_table(best)
    _take_row_of_units(table)
    fields, others = table.header
    drop_totals_and_notes(table, [*fields.values(), *(others if is_wide(table.header) else ())])
    if not table.rows:
        raise InputError(f"{best.place}: there are no rows under the header")
    return table


def is_wide(header: Header) -> bool:
    return _score(header)[0] == _WIDE


def _score(header: Header) -> tuple[int, ...]:
    found = [name for name in _REQUIRED if name in header.fields]
    if len(found) == len(_REQUIRED):
        kind = _LONG
    elif len(found) == 2 or (found and "step" in header.fields):
        kind = _INCOMPLETE
    else:
        kind = _WIDE if found == ["job"] and header.others else _NO_HEADER
    columns = [*header.fields.values(), *header.others]
    if kind == _NO_HEADER:  # then the first full row is the one to quote in the error
        return kind, max((column.position for column in columns), default=0)
    return kind, len(columns)


def _missing_columns(candidate: Candidate) -> InputError:
    missing = [repr(name) for name in _REQUIRED if name not in candidate.header.fields]
    titles = [title for cell in candidate.row[1][:12] if (title := text_of(cell)[:40])]
    return InputError(
        f"{candidate.place}: no column {' or '.join(missing)} among {', '.join(map(repr, titles))}"
        "; a table needs the headings job, machine and duration, or job and one for each machine"
    )


def _warn_of_other_sheets(best: Candidate, usable: list[Candidate]) -> None:
    rivals = [
        repr(each.sheet.name)
        for each in usable
        if each is not best and each.score[0] == best.score[0]
    ]
    if rivals:
        warnings.warn(
            f"{best.sheet.place} is read, but there is also a shop on {', '.join(rivals)}; "
            "choose with --sheet",
            InputWarning,
            stacklevel=2,
        )


def _take_row_of_units(table: Table) -> None:
    """A row without numbers right under the header gives units, or describes the columns."""
    fields, others = table.header
    texts = dict(enumerate(map(text_of, table.rows[0]))) if table.rows else {}
    if not texts or any(text[:1].isdigit() for text in texts.values()):
        return

    def with_unit(column: Column) -> Column:
        return column._replace(unit=unit_in(texts.get(column.position, "")) or column.unit)

    timed = [fields["duration"]] if "duration" in fields else others
    has_job = texts.get(fields["job"].position, "").strip("-")
    if not has_job or any(unit_in(texts.get(column.position, "")) for column in timed):
        named = {name: with_unit(column) for name, column in fields.items()}
        table.header = Header(named, [*map(with_unit, others)])
        table.drop([0])


def drop_totals_and_notes(table: Table, used: Sequence[Column]) -> None:
    """Only a row that names no machine can be either, so a job may be called 'Total'."""
    machines = table.cells(table.header.fields.get("machine"))
    unnamed = {cell for cell in set(machines) if _TOTAL.fullmatch(text_of(cell) or "total")}
    dropped = []
    for row in (row for row, cell in enumerate(machines) if cell in unnamed):
        texts = {k: text for k, cell in enumerate(table.rows[row]) if (text := text_of(cell))}
        if not any(column.position in texts for column in used) or _TOTAL.fullmatch(
            next(iter(texts.values()))
        ):
            dropped.append(row)
        elif len(texts) == 1 and _is_footnote(table, row):
            table.warn(row, None, f"{texts.popitem()[1][:40]!r} is taken for a note, and ignored")
            dropped.append(row)
    table.drop(dropped)


def _is_footnote(table: Table, row: int) -> bool:
    """Whether the row is among the lone cells that follow the table after an empty row."""

    def is_lone(at: int) -> bool:
        return sum(bool(text_of(cell)) for cell in table.rows[at]) <= 1

    if len(table.rows) - row > 20 or not all(map(is_lone, range(row, len(table.rows)))):
        return False
    while row > 0 and is_lone(row):
        if table.numbers[row] > table.numbers[row - 1] + 1:
            return True
        row -= 1
    return False


def report_columns(table: Table, machines: Sequence[Column]) -> None:
    """Say which columns are ignored, and warn of those that look misspelt."""
    place, used = table.sheet.place, set(machines)
    ignored = [column.title for column in table.header.others if column not in used]
    absent = [name for name in VOCABULARY.fields if name not in table.header.fields]
    for column in table.header.others:
        key = heading_key(column.title)
        close = get_close_matches(key, absent, 1, 0.8) or [n for n in absent if key.startswith(n)]
        if close and (not machines or close[0] not in ("machine", "duration", "step")):
            fate = "read as a machine" if column in used else "ignored"
            warnings.warn(
                f"{place}: the column {column.title!r} is {fate}; did you mean {close[0]!r}?",
                InputWarning,
                stacklevel=2,
            )
    if machines:
        _LOG.info(
            "%s: one row per job, with the route %s", place, _some([c.title for c in machines])
        )
    if ignored:
        _LOG.info("%s: columns not used: %s", place, _some(ignored))


def _some(titles: list[str]) -> str:
    return ", ".join(titles[:12]) + (", ..." if len(titles) > 12 else "")
