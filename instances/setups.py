"""Changeovers between families, laid out so that one addition finds any of them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from blockshop.instances import limits
from blockshop.instances.arrays import IntArray

# One machine's times, as `changeovers[before][after]`. A missing entry is 0.
Changeovers: TypeAlias = Mapping[str, Mapping[str, int]]

FIRST = ""  # the family before a machine's first step


class ChangeoverTable(NamedTuple):
    """From option `a` to option `b` of one machine takes `times[row[a] + column[b]]`.

    Before a machine's first step, its `first_row` stands for `row[a]`.
    """

    times: IntArray
    row: IntArray  # per option
    column: IntArray  # per option
    first_row: IntArray  # per machine


def families_in(changeovers: Changeovers) -> list[str]:
    names = dict.fromkeys([*changeovers, *(name for row in changeovers.values() for name in row)])
    return [name for name in names if name != FIRST]


def changeover_table(
    changeovers: Sequence[Changeovers], machine: IntArray, family: Sequence[str]
) -> ChangeoverTable:
    """`changeovers` is per machine; `machine` and `family` are per option.

    Each machine has a matrix over its own families. Its place 0 is for all families that it does
    not name, and place 1 for the time before its first step.
    """
    row, column = np.zeros((2, len(machine)), np.int64)
    first_row, size = np.zeros(len(changeovers), np.int64), 1
    matrices = [np.zeros(1, np.int64)]
    for index, times in enumerate(changeovers):
        if not times:
            continue
        options = np.flatnonzero(machine == index)
        used = {family[option] for option in options.tolist()}
        names = [FIRST, *(name for name in families_in(times) if name in used)]
        limits.require_at_most(len(names) - 1, limits.MAX_FAMILIES, "families on one machine")
        place, width = {name: k for k, name in enumerate(names, 1)}, len(names) + 1
        limits.require_at_most(size + width**2, limits.MAX_FAMILY_PAIRS, "pairs of families")
        matrix = np.zeros((width, width), np.int64)
        for before in times.keys() & place.keys():
            for after, time in times[before].items():
                if after in place:
                    matrix[place[before], place[after]] = time
        column[options] = [place.get(family[option], 0) for option in options.tolist()]
        row[options], first_row[index] = size + column[options] * width, size + width
        matrices.append(matrix.ravel())
        size += matrix.size
    return ChangeoverTable(np.concatenate(matrices), row, column, first_row)
