"""Recognising a row for each job: pairs of columns, and routes that are written out in cells."""

import re
from collections import Counter

from blockshop.formats.tables.detecting.drafts import Draft, Layout
from blockshop.formats.tables.detecting.labels import (
    in_order_of_numbers,
    is_all_numbers,
    label_column,
    names_route,
    time_columns,
)
from blockshop.formats.tables.header import Column, heading_words
from blockshop.formats.tables.layouts.route_cells import split_timed
from blockshop.formats.tables.layouts.unfolding import small_numbers
from blockshop.formats.tables.lists import split_numbers, split_routes
from blockshop.formats.tables.names import NameIndex, is_blank, text_of
from blockshop.formats.tables.numbers import is_number, looks_numeric
from blockshop.formats.tables.roles import KNOWN
from blockshop.formats.tables.table import Table

_STEP_WORDS = frozenset(("op", "o", "operation", "step", "stage", "task", "process", "for", "on"))
_ALTERNATIVE = frozenset(("alt", "alternative", "alternate", "backup", "option"))
_PRIMARY = frozenset(("primary", "main", "preferred"))
_ORDINALS = frozenset(("st", "nd", "rd", "th", "first", "second", "third", "fourth", "fifth"))
_LETTERS = dict.fromkeys(("m", "mc"), "machine") | dict.fromkeys(
    ("t", "p", "pt", "d", "dur"), "duration"
)
_SAMPLE = 50


def column_pairs(draft: Draft, layout: str | None) -> Layout | None:
    """Applies to several columns of machines, each with its column of times."""
    table = draft.table
    machines, times = _numbered_columns(table, "machine"), _numbered_columns(table, "duration")
    spare = [c for c in machines[1:] if _ALTERNATIVE.intersection(heading_words(c.title))]
    times = times or _neighbours(table, machines)
    if len(machines) < 2 or len(times) not in (len(machines), 1 if spare else None):
        return None
    if not layout and not spare and not _hold_machines(table, machines, times):
        return None
    labels = table.column("job") or label_column(table)
    roles = (
        [(labels, "job")]
        if labels and labels.position not in [c.position for c in machines + times]
        else []
    )
    roles += [(c, "alternative machine" if c in spare else "machine") for c in machines]
    return Layout("pairs", roles + [(column, "duration") for column in times])


def headless_pairs(draft: Draft, layout: str | None) -> Layout | None:
    """Applies where even the first row is like 'Frame, Saw, 5, Lathe, 9', so is no header."""
    table = draft.table
    texts = [*map(text_of, table.headings)]
    filled = list(filter(None, texts))
    pairs = filled[len(filled) % 2 :]
    if table.header.fields or len(pairs) < 4 or filled != texts[: len(filled)]:
        return None
    if any(looks_numeric(text) != k % 2 for k, text in enumerate(pairs)):
        return None
    count = (max(table.width, len(texts)) - len(filled) % 2) // 2
    roles = ["job"] * (len(filled) % 2) + ["machine", "duration"] * count
    return Layout("pairs", [(Column(at, ""), role) for at, role in enumerate(roles)], False)


def route_cells(draft: Draft, layout: str | None) -> Layout | None:
    """Applies to one row per job, with cells that list machines or give each its time."""
    table = draft.table
    labels = table.column("job") or label_column(table)
    columns = [column for column in table.header.columns if column != labels]
    if not layout and len(set(table.distinct(labels)) - {""}) < len(table):
        return None
    roles = [(labels, "job")] if labels else []
    timed = [column for column in columns if _has_timed_steps(table, column)]
    if timed and not ("machine" in table.header.fields and "duration" in table.header.fields):
        return Layout("routes", roles + [(column, "route") for column in timed])
    named = [c for c in columns if names_route(c.title) and not _names_times(c)]
    route = table.column("machine") or next(iter(named), None)
    listed = next((c for c in columns if _lists_times(table, c, route in named)), None)
    if route not in named and not listed:
        return None
    if route is None or (not layout and listed and _lists_choices(table, route)):
        return None
    machines = split_routes([*map(text_of, table.cells(route))], [])
    times = [listed] if listed else _numbered_columns(table, "duration")
    if machines and not listed and len(times) < 2:
        visited = NameIndex(name for own in machines for name in own)
        times = time_columns(table, route)
        times *= any(visited.find(column.title) for column in times)
    if not (machines and times):
        return None
    return Layout("routes", [*roles, (route, "route"), *((c, "duration") for c in times)])


def _numbered_columns(table: Table, role: str) -> list[Column]:
    """The columns with this role, once numbers and words such as 'Op' are set aside."""
    found = [(c, *_stem(c.title)) for c in table.header.columns]
    stems = Counter(stem for _, stem, _ in found)
    fitting = [(c, stem, is_marked) for c, stem, is_marked in found if _role(stem) == role]
    if role == "machine" and not fitting:  # under 'Op 1' and 'Op 2', the names of machines
        named = [c for c, stem, _ in found if not stem and not is_all_numbers(table, c)]
        return in_order_of_numbers(named)
    # 'Machine ID' and 'Machine name' are one machine. 'Machine' and 'Alt machine' are two.
    marked = {stem for _, stem, is_marked in fitting if is_marked or stems[stem] > 1}
    chosen = in_order_of_numbers([c for c, stem, _ in fitting if stem in marked])
    own = table.column(role)
    if own and own not in chosen and len(chosen) < 2:
        chosen = sorted([own, *chosen])
    if role == "duration":
        return [c._replace(unit=c.unit or _unit(c.title)) for c in chosen]
    return chosen


def _stem(title: str) -> tuple[str, bool]:
    """The heading without what tells its pair, and whether it had any of that."""
    words = heading_words(title)
    marks = _ALTERNATIVE | _ORDINALS | _PRIMARY
    kept = [word for word in words if not word.isdigit() and word not in marks]
    if len(kept) > 1 and re.search(r"[ _][A-G]$", title):  # 'Station A', 'Minutes A'
        kept.pop()
    is_marked = len(kept) < len(words)
    return " ".join(w for w in kept if not is_marked or w not in _STEP_WORDS), is_marked


def _role(stem: str) -> str | None:
    return _LETTERS.get(stem) or KNOWN.field(KNOWN.column(0, stem).title)


def _unit(title: str) -> str | None:
    stem = _stem(title)[0]
    return None if stem in _LETTERS else KNOWN.column(0, stem).unit


def _neighbours(table: Table, machines: list[Column]) -> list[Column]:
    """The column after each machine, if all those have one unknown heading and a number."""
    by_position = {column.position: column for column in table.header.others}
    found = [c for machine in machines if (c := by_position.get(machine.position + 1))]
    stems = {_stem(column.title) for column in found if column not in machines}
    return found if len(stems) == 1 and set(found).isdisjoint(machines) else []


def _hold_machines(table: Table, machines: list[Column], times: list[Column]) -> bool:
    """M1, T1, M2 and T2 may be four machines. Then the numbers under M1 are no machine numbers."""
    stems = {_stem(column.title)[0] for column in times}
    if all(stem not in _LETTERS and _role(stem) for stem in stems):
        return True
    numbers = small_numbers([cell for column in machines for cell in set(table.cells(column))])
    return not numbers or max(numbers) <= len(set(numbers)) + 1


def _has_timed_steps(table: Table, column: Column) -> bool:
    """Clock times and dates have digits before their colon or slash, and are no steps."""
    texts = [text_of(cell) for cell in table.cells(column)[:_SAMPLE] if not is_blank(cell)]
    is_named = names_route(column.title) or any(map(str.isdigit, heading_words(column.title)))
    fitting = [text for text in texts if not text[0].isdigit() or text.endswith(")")]
    return is_named and 2 * sum(bool(split_timed(text)) for text in fitting) > len(texts)


def _names_times(column: Column) -> bool:
    return KNOWN.field(column.title) == "duration"


def _lists_times(table: Table, column: Column, has_route: bool) -> bool:
    """'1,5' and '1 250' are single numbers, unless a heading promises a route."""
    texts = table.texts(column)[:_SAMPLE] if _names_times(column) else []
    return any(len(split_numbers(t)) > 1 and (has_route or not is_number(t)) for t in texts)


def _lists_choices(table: Table, route: Column) -> bool:
    if route != table.column("machine"):
        return False
    return "step" in table.header.fields or any("|" in text for text in table.texts(route))
