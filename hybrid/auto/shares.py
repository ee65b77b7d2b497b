"""How much of a worker's time CP-SAT gets."""

from math import log10

import numpy as np

from blockshop.heuristics.worker import Worker
from blockshop.instances.features import Feature
from blockshop.models.size import size_obstacle

# Sizes count the pairs of steps that may meet on a machine: 225 for 10 jobs on 5 machines.
TINY_PAIRS = 150
_LIKELY_PROOF_PAIRS = 500  # within 10 seconds
_POSSIBLE_PROOF_PAIRS = 3000  # with buffers, whose bounds are tight
# With a choice of machines and few jobs, the jobs' own routes decide, and there CP-SAT is strong.
_ROOMY_PAIRS, _ASSEMBLY_PAIRS = 8000, 100_000
_MOST_JOBS = 12  # per machine; with blocking, proofs stop here however few the machines
_TIGHTLY_BOUNDED = {
    Feature.MACHINE_CHOICE,
    Feature.PERMUTATION,
    Feature.RELEASES,
    Feature.STEP_RELEASES,
    Feature.MIN_WAITS,
    Feature.ASSEMBLY,
    Feature.LATEST_ENDS,
    Feature.FIXED_STEPS,
    Feature.NOW,
    Feature.FROZEN_ORDER,
}


def proof_share(worker: Worker) -> float:
    """CP-SAT rarely beats the searches' schedules, so it gets time only where it may prove one."""
    instance, objectives = worker.instance, worker.goal.objectives
    reach = max(1.0, log10(max(worker.budget.seconds_left, 1.0)))
    crowd = 2 * instance.num_pairs / len(instance.machine) + 1
    share = 0.0
    if size_obstacle(instance):
        return share
    if instance.num_pairs <= _LIKELY_PROOF_PAIRS * reach and crowd <= _MOST_JOBS * reach:
        share = 0.9
    elif instance.features <= _TIGHTLY_BOUNDED and all(each.is_maximum for each in objectives):
        # The parts of an assembly count as one job.
        products = instance.num_jobs - len(np.unique(instance.after[:, 1]))
        is_roomy = instance.is_flexible and products <= instance.num_machines
        most = _ASSEMBLY_PAIRS if Feature.ASSEMBLY in instance.features else _ROOMY_PAIRS
        if is_roomy and len(objectives) == 1 and instance.num_pairs <= most * reach:
            share = 0.8
        elif instance.num_pairs <= _POSSIBLE_PROOF_PAIRS * reach:
            share = 0.2
    return share if worker.team_size > 1 else share * 0.7
