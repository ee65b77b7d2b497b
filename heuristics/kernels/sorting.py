"""Sorted inserts for kernels, whose lists are short or nearly sorted."""

from typing import Protocol, TypeVar

from blockshop.heuristics.kernels.compiling import inline
from blockshop.heuristics.kernels.records import Table
from blockshop.instances.arrays import IntArray


class _HasOpen(Protocol):
    open: int


class _HasValue(Protocol):
    value: float


_Level = TypeVar("_Level", bound=_HasOpen)
_Branch = TypeVar("_Branch", bound=_HasValue)


@inline
def open_branch(
    levels: Table[_Level], branches: Table[_Branch], depth: int, value: float
) -> _Branch:
    """Add a branch of this `value` to a search tree, and return it for the caller to fill in.

    Row `depth` of `branches` holds `levels[depth].open` branches, with the least value last.
    """
    place = levels[depth].open
    levels[depth].open += 1
    while place and branches[depth, place - 1].value <= value:
        branches[depth, place] = branches[depth, place - 1]
        place -= 1
    branches[depth, place].value = value
    return branches[depth, place]


@inline
def insert_sorted(order: IntArray, count: int, item: int, key: IntArray) -> int:
    """Insert `item` among the first `count` items of `order`, which are sorted by `key[item]`.

    It goes behind items with an equal key. Return its place.
    """
    place = count
    while place and key[order[place - 1]] > key[item]:
        order[place] = order[place - 1]
        place -= 1
    order[place] = item
    return place
