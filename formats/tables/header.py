"""What the headings of a table mean."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from functools import cache, cached_property
from typing import NamedTuple

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.mapping.model import ColumnMap
from blockshop.formats.tables.names import text_of
from blockshop.instances.time_scale import UNIT_WORDS

_REMARK = re.compile(r"\s*[(\[\uff08]([^()\[\]\uff08]*)[)\]\uff09]$")
_LAST_WORD = re.compile(r"[\s_/,]+(?:in[\s_]+)?([a-z]+)\.?$", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]+|\d+")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_FOREIGN_UNITS = {
    word: unit
    for unit, words in {
        "seconds": "sek sekunden secondes segundos secondi 秒",
        "minutes": "minuten minutos minuti minuty мин 分 分钟",
        "hours": "hur stunden heures horas ore uren godz ч 小时",
    }.items()
    for word in words.split()
}
_SUFFIXES = ("", "id", "no", "nr", "number", "name", "code")


class Column(NamedTuple):
    """A column of a table, counted from 0."""

    position: int
    title: str  # without its unit
    unit: str | None = None
    spec: ColumnMap | None = None

    @property
    def map(self) -> ColumnMap:
        """What the mapping says of the column. It says nothing of one that a layout adds."""
        return self.spec or ColumnMap(self.title)


class Header(NamedTuple):
    """The columns by the field that they hold, and those that hold none."""

    fields: dict[str, Column]
    others: list[Column]

    @property
    def columns(self) -> list[Column]:
        """All that have a heading, from left to right."""
        return sorted([*self.fields.values(), *self.others])

    def all(self, role: str) -> list[Column]:
        """The columns of a role that several may have. They are filed as 'role' and 'role#2'."""
        return [column for key, column in self.fields.items() if key.partition("#")[0] == role]


def heading_key(title: str) -> str:
    """Letters and digits alone, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", title).casefold()))


def heading_words(title: str) -> list[str]:
    """The words and numbers of a heading, in lower case. 'OrderQty2' has three."""
    return [heading_key(word) for word in _WORD.findall(_HUMP.sub(" ", title))]


def without_remark(title: str) -> str:
    """The heading without what it has in brackets at its end."""
    return _REMARK.sub("", title)


class Vocabulary:
    """Each field's headings, the best first: of 'job' and 'product', 'job' names the job."""

    def __init__(self, headings: Mapping[str, str], timed: Collection[str] = ()) -> None:
        """The headings of the `timed` fields may end in a unit."""
        self.fields, self.timed = tuple(headings), timed
        self._headings = tuple(headings.items())

    @cached_property
    def _meaning(self) -> dict[str, tuple[int, str]]:
        return _meanings(self._headings)

    def meaning(self, title: str) -> tuple[int, str] | None:
        """The heading's rank and field."""
        return self._meaning.get(heading_key(title)) or self._meaning.get(
            heading_key(without_remark(title))
        )

    def field(self, title: str) -> str | None:
        """The field that the heading names."""
        meant = self.meaning(title)
        return meant[1] if meant else None

    def read(self, cells: list[Cell]) -> Header:
        """A row of cells as a header."""
        return self.assign([self.column(at, text_of(cell)) for at, cell in enumerate(cells)])

    def assign(self, columns: list[Column]) -> Header:
        """Give each field the column with its best heading."""
        known = [(meant, column) for column in columns if (meant := self.meaning(column.title))]
        fields: dict[str, Column] = {}
        for (_, field), column in sorted(known):
            fields.setdefault(field, column)
        taken = {column.position for column in fields.values()}
        return Header(fields, [c for c in columns if c.title and c.position not in taken])

    def column(self, position: int, title: str) -> Column:
        """A heading, with its unit split off."""
        return split_unit(position, title, lambda rest: self.field(rest) in self.timed)


def split_unit(position: int, title: str, is_time: Callable[[str], bool]) -> Column:
    """A heading without its unit. `is_time` tells whether what is left is that of a time."""
    if len(title) > 200:
        return Column(position, title[:200])
    # 'Duration [H]' and 'Mixer (h)' name a unit, but 'Mixer (H)' and 'Machine H' do not.
    for ending in (_REMARK.search(title), _LAST_WORD.search(title)):
        if ending and (unit := unit_in(ending[1])):
            rest = title[: ending.start()]
            if is_time(rest) or (ending.re is _REMARK and not ending[1].isupper()):
                return Column(position, rest, unit)
    return Column(position, title, unit_in(title) if is_time(title) else None)


@cache
def _meanings(headings: tuple[tuple[str, str], ...]) -> dict[str, tuple[int, str]]:
    """The rank and field of each heading, with each of the endings that do not count."""
    keys = [
        (heading_key(word), rank, field)
        for field, words in headings
        for rank, word in enumerate(words.split(","))
    ]
    return {
        key + suffix: (rank * len(_SUFFIXES) + nuance, field)
        for nuance, suffix in reversed(list(enumerate(_SUFFIXES)))
        for key, rank, field in keys
    }


def unit_in(text: str) -> str | None:
    """The unit that a text such as '[min]' or 'in hours' names."""
    plain = unicodedata.normalize("NFKC", text).lower()
    word = plain.strip("()[]. ").removeprefix("in ")
    return UNIT_WORDS.get(word) or _FOREIGN_UNITS.get(word)
