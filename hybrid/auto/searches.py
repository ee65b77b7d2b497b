"""The best heuristic search for each kind of shop."""

from dataclasses import replace

from blockshop.heuristics.worker import Budget, Worker
from blockshop.hybrid.methods import METHODS
from blockshop.instances.rules import Rule
from blockshop.schedules.goal import Goal

_ORDER_SHARE = 0.6  # for the job order of a flow shop, before jobs may overtake
_RIGID_SHARE = 0.3  # for rigid jobs, before they may wait where the rules allow
_NEARLY_RIGID = 0.75  # the share of no-wait steps above which that start pays
_SEARCH_ITERATIONS_PER_LNS = 1000


def search(worker: Worker) -> None:
    """Spend the worker's budget on the searches that suit its shop.

    The special searches run where they support the shop and the goal; else the general one does.
    """
    instance = worker.instance
    if _fits("iterated-greedy", worker):
        _run("iterated-greedy", worker.portion(1 if instance.keeps_one_order else _ORDER_SHARE))
        if worker.stopped or instance.keeps_one_order:
            return
    if _fits("rigid-reinsertion", worker):
        _search_rigid_jobs(worker)
    fitting = (name for name in ("tabu", "reinsertion") if _fits(name, worker))
    if not worker.stopped:
        _run(next(fitting, "mixed-reinsertion"), worker.portion(1))


def _search_rigid_jobs(worker: Worker) -> None:
    instance = worker.instance
    rigid_share = (instance.rule == Rule.NO_WAIT).sum() / (instance.steps_left > 0).sum()
    is_tight = Rule.NONE not in instance.rules_used and not instance.is_flexible
    if is_tight and rigid_share > _NEARLY_RIGID:
        _run("rigid-reinsertion", worker.portion(1 if rigid_share == 1 else _RIGID_SHARE))


def _fits(name: str, worker: Worker) -> bool:
    """The special searches need a start, and know neither caps nor a reference."""
    goal = worker.goal
    if goal.caps or goal.reference or worker.best is None:
        return False
    return not any(METHODS[name].obstacle(worker.instance, Goal.of(o)) for o in goal.objectives)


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
