"""`prove`: a short search for a schedule, and then all effort on the bound."""

from blockshop.heuristics.worker import Worker
from blockshop.hybrid.auto.bounding import (
    DEFAULT_MEMORY_MB,
    raise_one_machine_bound,
    try_both_ends,
)
from blockshop.hybrid.auto.searches import search
from blockshop.instances.errors import InputError

# The search gets the smaller of a share of the time, and some seconds plus a lesser share.
_SEARCH_SHARE, _SEARCH_SECONDS, _LONG_SEARCH_SHARE = 0.1, 0.5, 0.02


def prove(worker: Worker, *, memory_mb: int = DEFAULT_MEMORY_MB) -> None:
    """Raise the lower bound until it meets the incumbent or the budget ends.

    Args:
        worker: Its `cores` are all used.
        memory_mb: The most megabytes that the search from both ends may keep.
    """
    if memory_mb < 1:
        raise InputError(f"option 'memory_mb' must be at least 1, not {memory_mb}")
    raise_one_machine_bound(worker)
    seconds = _SEARCH_SECONDS + _LONG_SEARCH_SHARE * worker.budget.seconds_left
    if not worker.stopped:
        search(worker.portion(_SEARCH_SHARE, seconds))
    try_both_ends(worker, memory_mb)
    if not worker.stopped:
        from blockshop.hybrid.exact import exact

        exact(worker)
