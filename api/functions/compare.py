"""`compare`."""

import os
from collections.abc import Sequence

from blockshop.formats.files import PathLike
from blockshop.functions.load import load
from blockshop.instances.errors import InputError, located
from blockshop.schedules.fronts.measures import Comparison, compare_fronts
from blockshop.schedules.results import Front


def compare(
    first: Front | PathLike,
    second: Front | PathLike,
    *,
    reference_point: Sequence[float] | None = None,
) -> Comparison:
    """Measure two fronts of one shop against each other.

    Args:
        first: A front from `pareto`, or its file.
        second: Another, for the same objectives.
        reference_point: The corner of the hypervolumes, in the order of the first front's
            objectives. By default it lies a tenth of each range beyond the worst value of both.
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
