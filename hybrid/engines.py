"""The best heuristic search for each kind of shop."""

from dataclasses import replace

from blockshop.heuristics.worker import Budget, Worker
from blockshop.hybrid.methods import METHODS
from blockshop.instances.rules import Rule
from blockshop.schedules.goal import Goal

_ORDER_SHARE = 0.6  # for the job order of a flow shop, before jobs may overtake
_RIGID_SHARE = 0.3  # for rigid jobs, before CP-SAT lets them wait where the rules allow
_SEARCH_ITERATIONS_PER_LNS = 1000


def search(worker: Worker) -> None:
    """Spend the worker's budget on the searches that suit its shop."""
    instance = worker.instance
    if instance.is_flow_shop:
        _run("iterated-greedy", worker.portion(1 if instance.keeps_one_order else _ORDER_SHARE))
    if worker.stopped or instance.keeps_one_order:
        return
    if Rule.NO_WAIT in instance.rules_used:
        _search_no_wait(worker)
    else:
        _run("tabu" if instance.is_buffered else "reinsertion", worker.portion(1))


def _search_no_wait(worker: Worker) -> None:
    instance = worker.instance
    if not METHODS["rigid-reinsertion"].obstacle(instance, Goal.of(worker.goal.objectives[0])):
        is_rigid = instance.rules_used == {Rule.NO_WAIT} and not instance.is_flexible
        _run("rigid-reinsertion", worker.portion(1 if is_rigid else _RIGID_SHARE))
    if not worker.stopped:
        polish(worker)


def polish(worker: Worker) -> None:
    """`lns`, on a budget whose iterations are those of a compiled search."""
    budget = worker.budget
    if budget.iterations is not None:
        left = budget.iterations - budget.done
        budget.spend(left)
        iterations = -(-left // _SEARCH_ITERATIONS_PER_LNS)
        worker = replace(worker, budget=Budget(budget.deadline, iterations))
    _run("lns", worker)


def _run(name: str, worker: Worker) -> None:
    with worker.loading():
        method = METHODS[name].load()
    method(worker)
