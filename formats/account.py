"""The record of how a file was understood, which the readers fill in."""

from collections.abc import Iterable
from dataclasses import dataclass, field

UNKNOWN_FORMAT = (
    "this is in no format that blockshop knows; it reads tables with headings, JSON, and rows of "
    "numbers after the numbers of jobs and machines"
)
_MOST_LISTED = 12


@dataclass
class Account:
    """What a reader decided, in words for the user."""

    layout: str = ""
    roles: dict[str, str] = field(default_factory=dict)  # the column that plays each role
    unused: list[str] = field(default_factory=list)  # headings
    left_out: dict[str, list[str]] = field(default_factory=dict)  # rows, by reason
    notes: list[str] = field(default_factory=list)
    is_plain: bool = True  # nothing was decided that the file does not spell out

    def note(self, text: str) -> None:
        """Record a decision that the user should hear of."""
        self.notes.append(text)
        self.is_plain = False

    def leave_out(self, reason: str, rows: Iterable[str]) -> None:
        """Record rows that are not part of the shop."""
        for row in rows:
            self.left_out.setdefault(reason, []).append(row)
            self.is_plain = False

    def short_form(self) -> str:
        """All of it on one line."""
        renamed = [f"{role} = {title}" for role, title in self.roles.items() if title != role]
        parts = [self.layout, ", ".join(renamed), *self.notes]
        parts += [
            f"{counted(len(rows), 'row')} left out: {why}" for why, rows in self.left_out.items()
        ]
        parts.append(f"columns not used: {some(self.unused)}" if self.unused else "")
        return "; ".join(filter(None, parts))


def some(names: Iterable[str]) -> str:
    """The first few names, with commas."""
    listed = list(names)
    return ", ".join(listed[:_MOST_LISTED]) + (", ..." if len(listed) > _MOST_LISTED else "")


def counted(count: int, noun: str) -> str:
    """'1 row' or '2 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
