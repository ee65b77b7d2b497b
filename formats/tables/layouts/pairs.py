"""Columns in pairs: Machine 1, Time 1, Machine 2, Time 2."""

import re
from collections import Counter
from collections.abc import Iterator

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column, heading_words
from blockshop.formats.tables.layouts.labels import (
    in_order_of_numbers,
    is_all_numbers,
    label_column,
    machine_name,
    small_numbers,
)
from blockshop.formats.tables.layouts.unfolding import (
    Entry,
    Source,
    StepTable,
    no_steps,
    require_one_row_per_job,
    unfold,
    with_jobs,
)
from blockshop.formats.tables.names import is_blank, text_of
from blockshop.formats.tables.numbers import looks_numeric
from blockshop.formats.tables.records import Records
from blockshop.formats.tables.roles import ShopVocabulary
from blockshop.formats.tables.table import Table

_STEP_WORDS = frozenset(("op", "o", "operation", "step", "stage", "task", "process", "for", "on"))
_ALTERNATIVE = frozenset(("alt", "alternative", "alternate", "backup", "option"))
_PRIMARY = frozenset(("primary", "main", "preferred"))
_ORDINALS = frozenset(("st", "nd", "rd", "th", "first", "second", "third", "fourth", "fifth"))
_LETTERS = dict.fromkeys(("m", "mc"), "machine") | dict.fromkeys(
    ("t", "p", "pt", "d", "dur"), "duration"
)
_VOCABULARY = ShopVocabulary({})


def column_pairs(table: Table, layout: str | None) -> StepTable | None:
    """Applies to several columns of machines, each with its column of times.

    They are a job's steps. Beside a column of steps, or if called so, they are alternatives.
    """
    machines, times = numbered_columns(table, "machine"), numbered_columns(table, "duration")
    are_choices = any(_ALTERNATIVE.intersection(heading_words(c.title)) for c in machines)
    if are_choices and len(times) == 1:
        times *= len(machines)
    times = times or _neighbours(table, machines)
    if len(machines) != len(times) or len(machines) < 2:
        return None
    if not layout and not are_choices and not _hold_machines(table, machines, times):
        return None
    used = [*machines, *times]
    pairs = list(zip(machines, times, strict=True))
    labels = table.column("job") or label_column(table)
    records = with_jobs(table, None if labels in used else labels)
    has_steps = table.column("step") not in (None, labels, *used)
    if has_steps or are_choices:
        entries = _entries(records, pairs, as_choices=True)
        if has_steps:
            entries = (entry._replace(step=None) for entry in entries)
        return StepTable(
            unfold(records, entries, used), "a row per step, with alternative machines"
        )
    require_one_row_per_job(records)
    words = "one row per job, with a machine and a time for each step"
    return StepTable(unfold(records, _entries(records, pairs, as_choices=False), used), words)


def headless_pairs(table: Table, layout: str | None) -> StepTable | None:
    """Applies where even the first row is like 'Frame, Saw, 5, Lathe, 9', so is no header."""
    texts = [*map(text_of, table.headings)]
    filled = list(filter(None, texts))
    pairs = filled[len(filled) % 2 :]
    if table.header.fields or len(pairs) < 4 or filled != texts[: len(filled)]:
        return None
    if any(looks_numeric(text) != k % 2 for k, text in enumerate(pairs)):
        return None
    rows = [table.headings, *table.rows]
    count = max(map(len, rows)) // 2
    titles: list[Cell] = ["job"] * (len(filled) % 2)
    titles += [f"{role} {k + 1}" for k in range(count) for role in ("machine", "time")]
    titled = Table(table.sheet, (table.header_row, titles), _VOCABULARY.read(titles))
    titled.rows, titled.numbers = rows, [table.header_row, *table.numbers]
    return column_pairs(titled, "pairs")


def numbered_columns(table: Table, role: str) -> list[Column]:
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
    return _LETTERS.get(stem) or _VOCABULARY.field(_VOCABULARY.column(0, stem).title)


def _unit(title: str) -> str | None:
    stem = _stem(title)[0]
    return None if stem in _LETTERS else _VOCABULARY.column(0, stem).unit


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


def _entries(
    table: Records, pairs: list[tuple[Column, Column]], as_choices: bool
) -> Iterator[Entry]:
    cells = [(table.cells(machine), table.cells(time)) for machine, time in pairs]
    for row in range(len(table)):
        entries = []
        for step, ((machine, time), (names, times)) in enumerate(zip(pairs, cells, strict=True), 1):
            name, duration = machine_name(names[row]), times[row]
            if as_choices and is_blank(duration):
                duration = cells[0][1][row]
            if name != "" or not (is_blank(duration) or (as_choices and step > 1)):
                sources = Source(name, table, row, machine), Source(duration, table, row, time)
                entries.append(Entry(row, row + 1 if as_choices else step, *sources))
        yield from entries or [no_steps(table, row, pairs[0][0])]
