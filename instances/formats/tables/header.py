"""What the headings of a table mean."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from blockshop.instances.formats.tables.grid import Cell
from blockshop.instances.formats.tables.names import text_of
from blockshop.instances.time_scale import UNIT_WORDS

_REMARK = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
_LAST_WORD = re.compile(r"[\s_/,]+(?:in[\s_]+)?([a-z]+)\.?$", re.IGNORECASE)
_SUFFIXES = ("", "id", "no", "nr", "number", "name", "code")


class Column(NamedTuple):
    position: int
    title: str  # without its unit
    unit: str | None = None


class Header(NamedTuple):
    fields: dict[str, Column]
    others: list[Column]


def heading_key(title: str) -> str:
    """Letters and digits alone, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", title).casefold()))


class Vocabulary:
    """Each field's headings, the best first: of 'job' and 'product', 'job' names the job."""

    def __init__(self, headings: Mapping[str, str]) -> None:
        self.fields = tuple(headings)
        self._meaning = {
            heading_key(word) + suffix: (rank * len(_SUFFIXES) + nuance, field)
            for nuance, suffix in reversed(list(enumerate(_SUFFIXES)))
            for field, words in headings.items()
            for rank, word in enumerate(words.split(","))
        }

    def meaning(self, title: str) -> tuple[int, str] | None:
        """The heading's rank and field."""
        return self._meaning.get(heading_key(title)) or self._meaning.get(
            heading_key(_REMARK.sub("", title))
        )

    def read(self, cells: list[Cell]) -> Header:
        columns = [self._column(position, text_of(cell)) for position, cell in enumerate(cells)]
        known = [(meant, column) for column in columns if (meant := self.meaning(column.title))]
        fields: dict[str, Column] = {}
        for (_, field), column in sorted(known):
            fields.setdefault(field, column)
        taken = {column.position for column in fields.values()}
        return Header(fields, [c for c in columns if c.title and c.position not in taken])

    def _column(self, position: int, title: str) -> Column:
        if len(title) > 200:
            return Column(position, title[:200])
        # 'Duration [H]' and 'Mixer (h)' name a unit, but 'Mixer (H)' and 'Machine H' do not.
        for ending in (_REMARK.search(title), _LAST_WORD.search(title)):
            if ending and (unit := unit_in(ending[1])):
                rest = title[: ending.start()]
                if self._is_time(rest) or (ending.re is _REMARK and not ending[1].isupper()):
                    return Column(position, rest, unit)
        return Column(position, title, unit_in(title) if self._is_time(title) else None)

    def _is_time(self, title: str) -> bool:
        meant = self.meaning(title)
        return meant is not None and meant[1] in ("duration", "release", "due")


def unit_in(text: str) -> str | None:
    """The unit that a text such as '[min]' or 'in hours' names."""
    return UNIT_WORDS.get(text.lower().strip("()[]. ").removeprefix("in "))
