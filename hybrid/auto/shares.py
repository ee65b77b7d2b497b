"""How much of a worker's time CP-SAT gets."""

from math import log10

from blockshop.heuristics.worker import Worker

# Sizes count the pairs of steps that may meet on a machine: 225 for 10 jobs on 5 machines.
TINY_PAIRS = 150
_LIKELY_PROOF_PAIRS = 500  # within 10 seconds
_POSSIBLE_PROOF_PAIRS = 3000  # with buffers, whose bounds are tight
# With a choice of machines and few jobs, the jobs' own routes decide, and there CP-SAT is strong.
_ROOMY_PAIRS = 8000
_MOST_JOBS = 12  # per machine; with blocking, proofs stop here however few the machines


def proof_share(worker: Worker) -> float:
    """CP-SAT rarely beats the searches' schedules, so it gets time only where it may prove one."""
    instance, objectives = worker.instance, worker.goal.objectives
    reach = max(1.0, log10(max(worker.budget.seconds_left, 1.0)))
    crowd = 2 * instance.num_pairs / len(instance.machine) + 1
    share = 0.0
    if instance.num_pairs <= _LIKELY_PROOF_PAIRS * reach and crowd <= _MOST_JOBS * reach:
        share = 0.9
    elif instance.is_buffered and all(each.is_maximum for each in objectives):
        is_roomy = instance.is_flexible and instance.num_jobs <= instance.num_machines
        if is_roomy and len(objectives) == 1 and instance.num_pairs <= _ROOMY_PAIRS * reach:
            share = 0.8
        elif instance.num_pairs <= _POSSIBLE_PROOF_PAIRS * reach:
            share = 0.2
    return share if worker.team_size > 1 else share * 0.7
