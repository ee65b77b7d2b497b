"""The values that runs of fixed iterations reach, as a guard on the searches' quality.

A change that only reshapes code must keep every value. A change to a search's moves or random
draws changes them: measure it with `blockshop bench`, and then pin the new values here.
"""

import pytest

from blockshop import solve, taillard_flow_shop, taillard_job_shop
from support.setups import with_lags
from support.shops import WAITING_RULES, random_shop
from support.stages import drawn_stages


def job_shop(jobs, machines, rules="none", **more):
    return taillard_job_shop(jobs, machines, time_seed=1, machine_seed=2).with_rules(rules, **more)


def line(jobs, machines, rules="none"):
    return taillard_flow_shop(jobs, machines, time_seed=1).with_rules(rules, permutation=True)


def flexible(rules):
    return random_shop(3, jobs=25, machines=6, steps=8, rules=rules, zeros=False)


SHOPS = {
    "job shop": lambda: job_shop(20, 15),
    "small job shop": lambda: job_shop(10, 10),
    "large job shop": lambda: job_shop(70, 60),
    "rsb job shop": lambda: job_shop(15, 10, "rsb", swap=True),
    "large rsb job shop": lambda: job_shop(100, 10, "rsb"),
    "rcb job shop": lambda: job_shop(8, 5, "rcb"),
    "no-wait job shop": lambda: job_shop(20, 10, "no-wait"),
    "flexible": lambda: flexible(["none"]),
    "flexible, set-ups": lambda: with_lags(flexible(["none"]), 1),
    "flexible, blocking": lambda: flexible(WAITING_RULES),
    "flexible, blocking, set-ups": lambda: with_lags(flexible(WAITING_RULES), 1),
    "line": lambda: line(50, 20),
    "rsb line": lambda: line(50, 10, "rsb"),
    "mixed line": lambda: line(20, 4, "rcb,rsb,rcb*,none"),
    "stages": lambda: drawn_stages(1, 40, 5),
    "rsb stages": lambda: drawn_stages(2, 120, 4, uneven=True).with_rules("rsb"),
    "stages, set-ups": lambda: with_lags(drawn_stages(1, 30, 4), 1),
}

PINNED = [
    ("reinsertion", "rsb job shop", "makespan", 3000, 1422),
    ("reinsertion", "large rsb job shop", "makespan", 2000, 11130),
    ("reinsertion", "flexible, blocking", "total-tardiness", 1000, 474),
    ("reinsertion", "flexible, blocking, set-ups", "makespan", 1000, 199),
    ("tabu", "job shop", "makespan", 30000, 1468),
    ("tabu", "large job shop", "makespan", 5000, 5718),
    ("tabu", "flexible", "total-tardiness", 10000, 316),
    ("tabu", "flexible, set-ups", "makespan", 10000, 140),
    ("tabu", "flexible, set-ups", "total-completion", 10000, 3945),
    ("iterated-greedy", "line", "makespan", 300, 3869),
    ("iterated-greedy", "rsb line", "makespan", 300, 3525),
    ("iterated-greedy", "rsb line", "total-completion", 300, 97631),
    ("stage-order", "stages", "total-tardiness", 5000, 2357),
    ("stage-order", "rsb stages", "makespan", 5000, 2663),
    ("stage-order", "stages, set-ups", "total-completion", 5000, 9694),
    ("rigid-reinsertion", "no-wait job shop", "makespan", 500, 2613),
    ("neh", "mixed line", "makespan", 1, 2270),
    ("ga", "mixed line", "makespan", 50, 2185),
    ("tss", "rcb job shop", "makespan", 100, 1417),
    ("tssb", "small job shop", "makespan", 300, 919),
]


@pytest.mark.parametrize(("method", "shop", "objective", "iterations", "value"), PINNED)
def test_a_run_reaches_its_pinned_value(method, shop, objective, iterations, value):
    effort = {"iterations": iterations, "workers": 1, "seed": 0}
    assert solve(SHOPS[shop](), method=method, objective=objective, **effort).value == value
