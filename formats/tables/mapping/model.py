"""A mapping in memory. The names of the fields are the keys of its file."""

from dataclasses import dataclass, field

UNDECIDED = "?"  # warned of if it holds data, and otherwise plain text
IGNORE = "ignore"
TEXT = "text"
KEY = "key"  # joins sheets, or names steps for their predecessors
OTHER_COLUMNS = "*"  # stands for each heading that the mapping does not list
OPTIONS = ("unit", "origin", "decimal", "date_order", "encoding", "instance")  # of `read`


@dataclass(eq=False)
class ColumnMap:
    """What one column means."""

    heading: str
    role: str = UNDECIDED
    unit: str | None = None  # of time, or "percent" or "fraction"; by default the heading's
    pieces: int | None = None  # how many a time per piece is for; by default the heading's
    split: list[str] | None = None  # the marks that part a list of machines
    refers_to: str | None = None  # the heading of the column whose cells a predecessor names
    skip: list[str] | None = None  # rows with one of these values are left out
    keep: list[str] | None = None  # rows with any other value are left out
    values: dict[str, list[str]] = field(default_factory=dict)  # the cells that have each meaning
    doubts: list[str] = field(default_factory=list)


@dataclass(eq=False)
class SheetMap:
    """What one sheet means. Columns that share a role count in the order of `columns`."""

    name: str | None = None
    role: str = UNDECIDED
    layout: str | None = None
    header: bool = True  # without one, the columns are "column A" and so on
    routes_first: bool = False  # of two matrices on one sheet
    join: dict[str, str] = field(default_factory=dict)  # for each key here, that of the steps
    columns: dict[str, ColumnMap] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)

    def column(self, heading: str) -> ColumnMap:
        """The entry for a heading. One that is new is undecided."""
        return self.columns.setdefault(heading, ColumnMap(heading))


@dataclass(eq=False)
class FileMap:
    """What a whole file or folder means."""

    options: dict[str, str] = field(default_factory=dict)
    accept: list[str] = field(default_factory=list)  # warnings with these words are not given
    sheets: list[SheetMap] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
