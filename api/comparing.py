"""`compare`, the library function behind `blockshop compare`."""

import os
from collections.abc import Sequence

from blockshop.instances.errors import InputError, located
from blockshop.instances.formats.files import PathLike
from blockshop.library import load
from blockshop.schedules.fronts.measures import Comparison, compare_fronts
from blockshop.schedules.results import Front


def compare(
    first: Front | PathLike,
    second: Front | PathLike,
    *,
    reference_point: Sequence[float] | None = None,
) -> Comparison:
    """Measure two fronts of one shop, or their files, against each other.

    The hypervolumes reach to `reference_point`, given in the order of the first front's objectives.
    By default it lies a tenth of each objective's range beyond the worst value of both fronts.
    """
    ours, our_name = _front(first, "the first front")
    theirs, their_name = _front(second, "the second front")
    with located(f"{our_name} and {their_name}"):
        return compare_fronts(ours, theirs, reference_point)


def _front(source: Front | PathLike, name: str) -> tuple[Front, str]:
    found: object = source
    if isinstance(source, str | os.PathLike):
        found, name = load(source), os.fspath(source)
    if not isinstance(found, Front):
        raise InputError(f"{name} is a single result, not a front; 'pareto' makes fronts")
    return found, name
