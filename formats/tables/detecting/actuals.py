"""A sheet with a row for each booking."""

import re

from blockshop.formats.tables.detecting.drafts import Draft
from blockshop.formats.tables.header import Column, Vocabulary
from blockshop.formats.tables.mapping.model import UNDECIDED
from blockshop.formats.tables.roles import MACHINE_HEADINGS

_NAME = re.compile(r"(actuals?|bookings?|confirmations?|rückmeldung(en)?)$", re.IGNORECASE)
# On this sheet, plain headings speak of what has happened.
_PLAIN = Vocabulary(
    {
        "actual machine": f"{MACHINE_HEADINGS},work center id",
        "actual start": "start,start time,start date,started,begin,from",
        "actual end": "end,end time,end date,ended,finish,finish time,to",
        "time left": "left,remaining",
    },
    ("actual start", "actual end", "time left"),
)


def is_actuals(draft: Draft) -> bool:
    """Whether the sheet is named so, and has no durations that would make it the steps."""
    fields = draft.candidate.header.fields
    is_named = bool(_NAME.match(str(draft.sheet.name).strip()))
    return is_named and "job" in fields and "duration" not in fields


def give_plain_roles(draft: Draft) -> None:
    """Give the roles of headings such as 'machine' and 'start'."""
    columns: list[Column] = draft.all(UNDECIDED)
    for role, column in _PLAIN.assign(columns).fields.items():
        if not draft.column(role) and not draft.vocabulary.chosen_role(column.title):
            draft.give(column, role)
