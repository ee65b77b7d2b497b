"""How much of a worker's time CP-SAT gets."""

from math import log10

from blockshop.heuristics.worker import Worker

# Sizes count the pairs of steps that may meet on a machine: 225 for 10 jobs on 5 machines.
TINY_PAIRS = 150
_LIKELY_PROOF_PAIRS = 500  # within 10 seconds
_POSSIBLE_PROOF_PAIRS = 3000  # with buffers, whose bounds are tight
_MOST_JOBS = 12  # per machine; with blocking, proofs stop here however few the machines


def proof_share(worker: Worker) -> float:
    """CP-SAT rarely beats the searches' schedules, so it gets time only where it may prove one."""
    instance = worker.instance
    reach = max(1.0, log10(max(worker.budget.seconds_left, 1.0)))
    crowd = 2 * instance.num_pairs / len(instance.machine) + 1
    share = 0.0
    if instance.num_pairs <= _LIKELY_PROOF_PAIRS * reach and crowd <= _MOST_JOBS * reach:
        share = 0.9
    elif instance.is_buffered and instance.num_pairs <= _POSSIBLE_PROOF_PAIRS * reach:
        share = 0.2 * all(objective.is_maximum for objective in worker.goal.objectives)
    return share if worker.team_size > 1 else share * 0.7
