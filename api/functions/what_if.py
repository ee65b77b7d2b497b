"""`what_if`."""

from collections.abc import Mapping

from blockshop.arguments.requests import ObjectiveCount, prepare_request
from blockshop.arguments.schedules import Source
from blockshop.heuristics import clock
from blockshop.hybrid.runtime.effort import Effort
from blockshop.hybrid.runtime.progress import Watcher
from blockshop.instances.instance import Instance
from blockshop.planning.what_if.ranking import WhatIf, compare_changes

_COUNT = ObjectiveCount(range(1, 2), "what-if takes one objective")


def what_if(
    instance: Instance,
    *,
    objective: str = "makespan",
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    start: Source | None = None,
    point: int | None = None,
    options: Mapping[str, object] | None = None,
    progress: Watcher | None = None,
) -> WhatIf:
    """Rank what a buffer, one more unit of a resource, or a machine that stays open would gain.

    Ctrl-C returns the changes tried so far.

    Args:
        instance: The shop.
        objective: The one objective in which gains are measured.
        time_limit: Seconds for all searches together.
        iterations: For each search.
        method, workers, seed, start, point, options, progress: As in `solve`.
    """
    effort = Effort.of(time_limit, iterations, workers, seed)
    request = prepare_request(instance, objective, method, effort, options, start, point, _COUNT)
    with clock.for_run():
        return compare_changes(
            instance, request.objective, method, effort, request.start, options, progress
        )
