"""Where a request is carried out: in this process, or on a cluster."""

from blockshop.hybrid.distributed.islands import solve_on_cluster
from blockshop.hybrid.priorities import solve_in_order
from blockshop.hybrid.runtime.effort import MAX_WORKERS, Effort
from blockshop.hybrid.runtime.progress import Monitor
from blockshop.hybrid.runtime.request import SolveRequest
from blockshop.hybrid.solving import solve_request
from blockshop.schedules.results import Result


def effort_for(
    cluster: str | None,
    time_limit: float | None,
    iterations: int | None,
    workers: int | None,
    seed: int,
) -> Effort:
    """By default an island takes all of its Dask worker's threads, whatever this machine has."""
    if workers is None and cluster is not None:
        workers = MAX_WORKERS
    return Effort.of(time_limit, iterations, workers, seed)


def solve_at(cluster: str | None, request: SolveRequest, monitor: Monitor) -> Result:
    """Minimise the request's objectives, in their order."""

    def solve_one(stage: SolveRequest, monitor: Monitor) -> Result:
        if cluster is None:
            return solve_request(stage, monitor)
        return solve_on_cluster(stage, cluster, monitor)

    return solve_in_order(request, solve_one, monitor)
