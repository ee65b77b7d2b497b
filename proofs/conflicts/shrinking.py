"""From a shop without a schedule to a small set of limits that conflict."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from blockshop.instances.instance import Instance
from blockshop.proofs.conflicts.limits import limits_in, only_limits
from blockshop.proofs.conflicts.naming import conflict_lines
from blockshop.proofs.conflicts.subshop import only_jobs

Item = TypeVar("Item")


def small_conflict(
    shop: Instance,
    jobs: Sequence[int],
    is_impossible: Callable[[Instance], bool],
    should_stop: Callable[[], bool],
) -> list[str]:
    """Drop jobs, and then limits, for as long as the rest is still proven to have no schedule.

    Args:
        shop: The whole shop.
        jobs: Jobs that are known to conflict, in the order in which to try dropping them.
        is_impossible: Whether it can prove that a shop has no schedule.
        should_stop: Ends the shrinking early. The set is then larger, but still a conflict.
    """
    jobs = _shrunk(jobs, lambda some: is_impossible(only_jobs(shop, some)), should_stop)
    part = only_jobs(shop, jobs)
    # The limits that a planner is least likely to change are dropped first.
    limits = limits_in(part)[::-1]
    limits = _shrunk(limits, lambda some: is_impossible(only_limits(part, some)), should_stop)
    return conflict_lines(part, limits)


def _shrunk(
    items: Sequence[Item], conflicts: Callable[[list[Item]], bool], should_stop: Callable[[], bool]
) -> list[Item]:
    """Try to drop halves, then quarters, and so on down to single items."""
    kept, size = list(items), len(items)
    while size > 1:
        size, place = (min(size, len(kept)) + 1) // 2, 0
        while place < len(kept) and not should_stop():
            rest = kept[:place] + kept[place + size :]
            if rest and conflicts(rest):
                kept = rest
            else:
                place += size
    return kept
