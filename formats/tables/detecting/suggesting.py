"""What to tell the user about a table whose headings are unknown."""

from blockshop.formats.account import UNKNOWN_FORMAT
from blockshop.formats.tables.detecting.drafts import Draft
from blockshop.formats.tables.detecting.labels import is_commercial
from blockshop.formats.tables.names import text_of
from blockshop.formats.tables.numbers import looks_numeric
from blockshop.formats.tables.roles import REQUIRED
from blockshop.formats.tables.table import Table
from blockshop.instances.errors import InputError

_SAMPLE = 500


def missing_columns(draft: Draft) -> InputError:
    """The error for a table that fits no layout."""
    table, header = draft.table, draft.candidate.header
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
    return InputError(message + how_to_name(draft))


def how_to_name(draft: Draft) -> str:
    """The end of a message. It guesses no heading, since a wrong guess would give a wrong plan."""
    missing = (role for role in REQUIRED if role not in draft.candidate.header.fields)
    options = " ".join(f"--column {role}=HEADING" for role in missing)
    return (
        f". Give {options or '--column'}, or correct the file that inspect --write-mapping writes"
    )


def _has_columns(table: Table) -> bool:
    """Whether most rows are as long as the header, and some cell is a plain number."""
    rows, width = table.rows[:_SAMPLE], len(table.headings)
    is_regular = width > 1 and 2 * sum(len(row) == width for row in rows) > len(rows)
    cells = (text_of(cell) for row in rows for cell in row)
    return is_regular and any(map(looks_numeric, cells)) and "=" not in str(table.headings[0])
