"""`auto`: the compiled searches on every worker, and CP-SAT on one where a proof is in reach."""

from dataclasses import replace
from threading import Event

from blockshop.heuristics.worker import Worker
from blockshop.hybrid.auto.bounding import raise_one_machine_bound
from blockshop.hybrid.auto.front_search import search_front
from blockshop.hybrid.auto.searches import search
from blockshop.hybrid.auto.shares import TINY_PAIRS, proof_share
from blockshop.hybrid.runtime.stores import FrontStore

_TINY_SHARE, _TINY_SECONDS = 0.3, 2.0
_WARM_UP_SHARE, _WARM_UP_SECONDS = 0.1, 1.0  # a good incumbent shortens a proof


def auto(worker: Worker) -> None:
    if isinstance(worker.store, FrontStore):
        search_front(worker, worker.store)
        return
    instance = worker.instance
    if instance.num_pairs <= TINY_PAIRS and not worker.repeatable and not instance.permutation:
        _prove_tiny(worker)
    if not worker.stopped:
        raise_one_machine_bound(worker)
    if worker.index == worker.team_size - 1 and not worker.repeatable:
        _try_proof(worker)
    if not worker.stopped:
        search(worker)


def _prove_tiny(worker: Worker) -> None:
    """CP-SAT often ends before a search has compiled, so the others wait for it."""
    tried = worker.shared(Event)
    if worker.index:
        while not tried.wait(0.02) and not worker.stopped:
            pass
        return
    with worker.loading():
        from blockshop.hybrid.exact import prove_optimum

    prover = replace(worker.portion(_TINY_SHARE, _TINY_SECONDS), cores=worker.team_size)
    prove_optimum(prover, warm=True)
    tried.set()


def _try_proof(worker: Worker) -> None:
    share = proof_share(worker)
    if worker.stopped or not (share or worker.instance.is_flow_shop):
        return
    search(replace(worker.portion(_WARM_UP_SHARE, _WARM_UP_SECONDS), common={}))
    if worker.instance.keeps_one_order:
        from blockshop.proofs.enumeration import prove_order

        prove_order(worker.portion(0.8))
    if share and not worker.stopped:
        from blockshop.hybrid.exact import prove_optimum

        prove_optimum(worker.portion(share), warm=False)
