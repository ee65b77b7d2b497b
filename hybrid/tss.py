"""TSS is two heuristics with one criterion: by jobs in a flow shop, by steps anywhere else."""

from blockshop.heuristics.flowshop import constructive
from blockshop.heuristics.tss import construction
from blockshop.heuristics.worker import Worker


def tss(worker: Worker) -> None:
    (constructive.tss if worker.instance.is_flow_shop else construction.tss)(worker)
