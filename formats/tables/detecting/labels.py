"""What the labels along the edges of a matrix stand for: jobs, machines, steps or none of them."""

import re
from collections.abc import Sequence

from blockshop.formats.tables.header import Column, heading_key, heading_words
from blockshop.formats.tables.layouts.unfolding import STEP_LABEL
from blockshop.formats.tables.names import is_blank
from blockshop.formats.tables.numbers import looks_numeric
from blockshop.formats.tables.records import Records
from blockshop.formats.tables.table import Table

_JOB = re.compile(r"(job|order|batch|lot|part|product|item|auftrag)s? .+|(j|p|[wmps]o|ord) \d.*")
_MACHINE = re.compile(r"(machine|maschine|maquina|station|workstation|resource) .+")
_SHORT_MACHINE = re.compile(r"(m|mc|mach|wc|ws) \d+")
_CODE = re.compile(r"[A-Za-z#]{0,4}[ _-]?\d{2,}[\w/-]*")
_ROUTE_WORDS = frozenset(
    ("route", "routing", "sequence", "machines", "operations", "steps", "path", "flow", "stations")
)
_PROCESS = re.compile(
    r"\b(saw|lathe|mill|drill|cut|weld|paint|grind|press|oven|furnace|mix|pack|assembl|polish|turn"
    r"|wash|dry|dri|coat|bend|punch|laser|cnc|inspect|test|fill|print|bak|sand|deburr|finish|form"
    r"|mould|mold|cast|roll|stamp|bor|plan|sew|dye|cur|label|reactor|kiln|heat treat"
    r"|tank|vat|ferment|cool|prov|proof|wrap|blend|extrud|hon|lap|etch|rins|plat|blast|shear"
    r"|fold|bind|glu|stitch|seal)"
    r"(\w?(e|ing|er|ion|y))?\b"
)
_NOT_TIMES = re.compile(
    r"(total|sum|quantity|qty|priority|customer|description|notes?|comments?|remarks?|status|date"
    r"|id|no|nr|index|row|size|amount|price|cost|step|unnamed\d*|total(time|duration)"
    r"|(job|order|batch|lot|part|item|product|customer)(id|no|nr|number|code|size))?"
)
_COMMERCIAL = frozenset(
    (
        *("price", "cost", "costs", "value", "revenue", "margin", "profit", "discount", "amount"),
        *("sales", "tax", "eur", "usd", "gbp", "preis", "penalty"),
    )
)
_MEASURES = frozenset(
    (
        *("qty", "quantity", "units", "pieces", "pcs", "priority", "date", "week", "year", "kg"),
        *("length", "width", "height", "thickness", "diameter", "volume", "mm", "zip", "postcode"),
        *("phone", "stock", "capacity", "efficiency", "total", "ordered"),
    )
)


def side_shown(labels: Sequence[str]) -> int:
    """Above 0 if most labels are those of jobs, below 0 if those of machines; 2 is beyond doubt."""
    texts = [" ".join(heading_words(label)) for label in labels[:200]]

    def most(*patterns: re.Pattern[str]) -> bool:
        return 2 * sum(any(p.fullmatch(text) for p in patterns) for text in texts) > len(texts)

    if most(_JOB):
        return 1
    if most(_MACHINE):
        return -2
    named = [text for text in texts if not text.isdigit()]
    processes = sum(bool(_PROCESS.search(text)) for text in named)
    return -(bool(named) and (most(_SHORT_MACHINE, STEP_LABEL) or 2 * processes >= len(texts)))


def names_route(title: str) -> bool:
    """Whether the heading is that of a job's whole route."""
    words = heading_words(title)
    return not _ROUTE_WORDS.isdisjoint(words) or words in (["machine", "order"], ["process"])


def may_be_machine(title: str) -> bool:
    """Whether the heading is like a machine's name, or is a short code such as B or T1."""
    return side_shown([title]) < 0 or bool(re.fullmatch(r"[^\W\d]?\d*|[A-Z]{1,3}[ _-]?\d+", title))


def are_codes(labels: Sequence[str]) -> bool:
    """Whether all labels are like 'A-17' or '4711'."""
    return all(_CODE.fullmatch(label) for label in labels)


def is_commercial(title: str) -> bool:
    """Whether the heading is that of money."""
    words = heading_words(title)
    return not _COMMERCIAL.isdisjoint(words[-1:]) or any(sign in title for sign in "$€£")


def may_hold_times(title: str) -> bool:
    """False for 'Total' and 'Unit price', but not for 'Cut to length' or 'Pan 50 kg'."""
    words = heading_words(title)
    if _NOT_TIMES.fullmatch(heading_key(title)):
        return False
    if _PROCESS.search(" ".join(words[:-1])) or any(map(str.isdigit, words)):
        return True
    return not is_commercial(title) and _MEASURES.isdisjoint(words[-1:])


def time_columns(table: Records, without: Column | None = None) -> list[Column]:
    """The columns without a role that have numbers, under a heading that may be a machine's."""
    return [
        column
        for column in table.header.others
        if column != without
        and may_hold_times(column.title)
        and any(map(looks_numeric, table.distinct(column)))
    ]


def is_all_numbers(table: Records, column: Column) -> bool:
    """Whether each cell is a number or blank."""
    return all(is_blank(cell) or looks_numeric(cell) for cell in table.distinct(column))


def label_column(table: Table) -> Column | None:
    """The leftmost column with cells, also if it has no heading."""
    titled = table.header.columns
    for position in range(titled[0].position if titled else 0):
        if table.texts(Column(position, "")):
            return Column(position, "")
    return titled[0] if titled else None


def in_order_of_numbers(columns: list[Column]) -> list[Column]:
    """Sorted by the numbers in their headings, if each has its own. 'Op 10' may precede 'Op 2'."""
    numbers = [[int(w) for w in heading_words(c.title) if w.isdecimal()][:1] for c in columns]
    if len({tuple(own) for own in numbers} - {()}) < len(columns):
        return columns
    return [column for _, column in sorted(zip(numbers, columns, strict=True))]
