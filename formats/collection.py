"""Files that hold several shops, and the choice of one."""

import re
from collections.abc import Sequence
from itertools import pairwise

from blockshop.formats.account import some
from blockshop.instances.errors import InputError, unknown

_NAMED = re.compile(r"[\s#%/]*instance\b[\s:=]*([\w.+-]+)\s*", re.IGNORECASE)
_TAILLARD = re.compile(r"\s*(?:nb|number) of jobs\s*,", re.IGNORECASE)
_SIZES = re.compile(r"\s*(\d{1,9})\s+\d+(?:\s+[\d.,]+)*\s*", re.ASCII)


def choose(names: Sequence[str], wanted: str | None) -> int:
    """The index of the shop that has this name, or else this number from 1."""
    if wanted is None:
        if len(names) > 1:
            raise InputError(
                f"the file holds {len(names)} shops ({some(names)}); choose one with --instance"
            )
        return 0
    keys = [name.casefold() for name in names]
    if wanted.casefold() in keys:
        return keys.index(wanted.casefold())
    if wanted in map(str, range(1, len(names) + 1)):
        return int(wanted) - 1
    raise unknown("instance", wanted, names)


def one_shop(text: str, stem: str, wanted: str | None) -> tuple[str, str]:
    """The name and the text of the wanted shop. The lines before it stay, but are empty."""
    lines = text.splitlines(keepends=True)
    parts = _marked(lines, _NAMED) or _marked(lines, _TAILLARD) or _unmarked(lines)
    names = [
        match[1] if (match := _NAMED.fullmatch(lines[part.start])) else str(number)
        for number, part in enumerate(parts, 1)
    ]
    if len(parts) < 2:
        if wanted != stem:
            choose(names or [stem], wanted)
        return stem, text
    index = choose(names, wanted)
    name = f"{stem}-{names[index]}" if names[index].isdigit() else names[index]
    return name, "\n" * parts[index].start + "".join(lines[parts[index].start : parts[index].stop])


def _marked(lines: list[str], mark: re.Pattern[str]) -> list[range]:
    """The parts that start with the mark and have a line of sizes."""
    fits = mark.fullmatch if mark is _NAMED else mark.match
    starts = [number for number, line in enumerate(lines) if len(line) < 200 and fits(line)]
    parts = (range(*ends) for ends in pairwise([*starts, len(lines)]))
    return [part for part in parts if any(_SIZES.fullmatch(lines[at]) for at in part)]


def _unmarked(lines: list[str]) -> list[range]:
    """Shops that simply follow each other: two sizes, then a line for each job, to the very end."""
    filled = [number for number, line in enumerate(lines) if line.lstrip()[:1].isdigit()]
    starts, at = [], 0
    while at < len(filled):
        line = lines[filled[at]]
        if len(line.split()) > 3 or not (sizes := _SIZES.fullmatch(line)):
            return []
        starts.append(filled[at])
        end = at + 1 + int(sizes[1])
        if any(len(lines[row].split(maxsplit=4)) < 4 for row in filled[at + 1 : end]):
            return []  # a narrow matrix has rows that look like sizes
        at = end
    return [range(*ends) for ends in pairwise([*starts, len(lines)])] if at == len(filled) else []
