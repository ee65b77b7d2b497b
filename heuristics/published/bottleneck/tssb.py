"""TSSB: tabu search guided by the shifting bottleneck (Pezzella and Merelli 2000)."""

from blockshop.heuristics.published.bottleneck.selection import Selection
from blockshop.heuristics.published.bottleneck.shifting import shift_bottlenecks
from blockshop.heuristics.published.bottleneck.tabu_search import (
    STALLED,
    TabuState,
    clear_tabu_list,
    new_tabu_state,
    run,
)
from blockshop.heuristics.worker import Worker
from blockshop.instances.validation import whole_number

_START_SHARE = 0.5  # of the time, at most
_STEPS_PER_SLICE = 2_000_000


def tssb(
    worker: Worker,
    *,
    patience: int | None = None,
    restarts: int | None = None,
    intensify: int | None = None,
    nodes: int | None = None,
    paper_stop: bool = False,
) -> None:
    """A round ends after `patience` iterations without a new best schedule: the paper's Maxiter.

    The next round starts from the best schedule, until `restarts` such rounds in a row fail.
    N1 is used for `intensify` iterations at each new best, and `nodes` limits Carlier's search.
    `paper_stop` makes the defaults the paper's stopping rule: one round, with 100 iterations a job.
    """
    instance, jobs = worker.instance, worker.instance.num_jobs
    per_job, rounds = (100, 0) if paper_stop else (1000, 10)
    patience = whole_number("patience", per_job * jobs if patience is None else patience, least=1)
    intensify = whole_number("number of N1 iterations", jobs if intensify is None else intensify)
    restarts = whole_number("number of restarts", rounds if restarts is None else restarts)
    selection = Selection(instance, nodes)
    if worker.best:
        selection.adopt(worker.best)
        worker.offer(selection.schedule())  # without needless waiting, it may be better already
    else:
        shift_bottlenecks(selection, worker.portion(_START_SHARE))
    _search(worker, selection, new_tabu_state(instance, patience, intensify, worker.rng), restarts)


def _search(worker: Worker, selection: Selection, state: TabuState, restarts: int) -> None:
    best, record, failures = selection.schedule(), selection.makespan, 0
    for iterations in worker.slices(_STEPS_PER_SLICE // worker.instance.num_steps):
        while iterations:
            selection.makespan, done = run(
                selection.graph, state, selection.makespan, record, iterations
            )
            iterations -= done
            if selection.makespan < record:
                selection.reoptimise(selection.critical_machines(), worker)
                best, record, failures = selection.schedule(), selection.makespan, 0
                worker.offer(best)
                clear_tabu_list(state)
            elif state.counters[STALLED] >= state.patience:
                failures += 1
                if failures > restarts:
                    return
                selection.adopt(best)
                clear_tabu_list(state)
