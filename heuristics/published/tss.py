"""TSS is two heuristics with one criterion: by jobs in a flow shop, by steps anywhere else."""

from blockshop.heuristics.published.mixed_flow_shop import constructive
from blockshop.heuristics.published.rcb_job_shop import construction
from blockshop.heuristics.worker import Worker


def tss(worker: Worker) -> None:
    """Run the heuristic that fits the shop of `worker`."""
    (constructive.tss if worker.instance.is_flow_shop else construction.tss)(worker)
