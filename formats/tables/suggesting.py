"""A command line for a table whose headings are unknown, guessed from its cells."""

from itertools import pairwise

from blockshop.formats.account import UNKNOWN_FORMAT
from blockshop.formats.shell import join_words
from blockshop.formats.tables.header import Column
from blockshop.formats.tables.layouts.labels import is_commercial
from blockshop.formats.tables.names import text_of
from blockshop.formats.tables.numbers import looks_numeric
from blockshop.formats.tables.roles import REQUIRED, ShopVocabulary
from blockshop.formats.tables.table import Table
from blockshop.instances.errors import InputError

_SAMPLE = 500


def missing_columns(table: Table, vocabulary: ShopVocabulary) -> InputError:
    """The error for a table that fits no layout."""
    header = vocabulary.assign(table.header.columns)
    missing = [repr(role) for role in REQUIRED if role not in header.fields]
    titles = [title for cell in table.headings[:12] if (title := text_of(cell)[:40])]
    if table.sheet.delimiter and not header.fields and not _has_columns(table):
        return InputError(f"{table.sheet.place}: {UNKNOWN_FORMAT}")
    message = (
        f"{table.header_place()}: no column {' or '.join(missing)} among "
        f"{', '.join(map(repr, titles))}; a table needs the headings job, machine and duration, "
        "or job and one for each machine"
    )
    if any(map(is_commercial, titles)) and "machine" not in header.fields:
        return InputError(f"{message}. A list of orders needs a second sheet with routings")
    if any(title.replace(".", "").isdigit() for title in titles):
        return InputError(f"{message}. If this row is no header, put one above it")
    return InputError(message + command_line(table, vocabulary))


def command_line(table: Table, vocabulary: ShopVocabulary) -> str:
    """The end of a message: a command that names the columns, or nothing if there are too few."""
    roles = _guess_roles(table, vocabulary)
    if not all(role in roles for role in REQUIRED):
        return ""
    words = ["blockshop", "solve", table.sheet.file or "FILE"]
    for role in ("job", "step", "machine", "duration"):
        if role in roles:
            words += ["--column", f"{role}={roles[role].title}"]
    return f". Name the columns, correcting this guess where it is wrong:\n  {join_words(*words)}"


def _has_columns(table: Table) -> bool:
    """Whether most rows are as long as the header, and some cell is a plain number."""
    rows, width = table.rows[:_SAMPLE], len(table.headings)
    is_regular = width > 1 and 2 * sum(len(row) == width for row in rows) > len(rows)
    cells = (text_of(cell) for row in rows for cell in row)
    return is_regular and any(map(looks_numeric, cells)) and "=" not in str(table.headings[0])


def _guess_roles(table: Table, vocabulary: ShopVocabulary) -> dict[str, Column]:
    fields, others = vocabulary.assign(table.header.columns)
    roles = dict(fields)
    free = {column: [*map(text_of, table.cells(column)[:_SAMPLE])] for column in others}

    def take(role: str, fitting: list[Column]) -> None:
        if role not in roles and fitting:
            roles[role] = fitting[0]
            del free[fitting[0]]

    def numeric() -> list[Column]:
        return [c for c, texts in free.items() if all(map(looks_numeric, filter(None, texts)))]

    take("job", [c for c, texts in free.items() if _comes_in_runs(texts)] or list(free))
    jobs = [*map(text_of, table.cells(roles.get("job"))[:_SAMPLE])]
    if len(free) > sum(role not in roles for role in REQUIRED):
        take("step", [c for c in numeric() if _counts_up(jobs, free[c])])
    # Durations have many values, and machines have few.
    varied = sorted(numeric(), key=lambda c: (c.unit is not None, len(set(free[c])), c.position))
    take("duration", varied[::-1])
    numbers = numeric()
    take("machine", sorted(free, key=lambda c: (_is_constant(jobs, free[c]), c in numbers)))
    return roles


def _comes_in_runs(texts: list[str]) -> bool:
    """Whether equal cells stand together, in several groups."""
    filled = list(filter(None, texts))
    changes = sum(above != below for above, below in pairwise(filled))
    return 0 < changes == len(set(filled)) - 1 < len(texts) - 1


def _counts_up(jobs: list[str], texts: list[str]) -> bool:
    if not all(text.isascii() and text.isdigit() and len(text) < 10 for text in texts):
        return False
    rises = [int(below) - int(above) for above, below in _within_jobs(jobs, texts)]
    return any(rises) and min(rises) >= 0


def _is_constant(jobs: list[str], texts: list[str]) -> bool:
    return all(above == below for above, below in _within_jobs(jobs, texts))


def _within_jobs(jobs: list[str], texts: list[str]) -> list[tuple[str, str]]:
    """The cells of neighbouring rows of one job."""
    rows = pairwise(zip(jobs, texts, strict=True))
    return [(above, below) for (job, above), (same, below) in rows if same in (job, "")]
