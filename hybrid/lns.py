"""`lns`: CP-SAT re-optimises one part of the best schedule after another."""

from dataclasses import replace

from blockshop.heuristics.worker import Worker
from blockshop.hybrid.feasibility import decide_feasibility, limits_of
from blockshop.hybrid.neighbourhoods import choosers, draw_scope
from blockshop.models.optimising import optimise
from blockshop.models.scaling import Scaling
from blockshop.models.scope import Scope
from blockshop.schedules.checker import find_faults
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import earliest, tighten

_FIRST_SIZE, _LEAST_SIZE = 40, 4
_GROWTH, _SHRINKAGE = 1.1, 0.75
# CP-SAT's deterministic seconds for one part; counting work, not time, keeps runs repeatable.
_WORK = 0.03


def lns(worker: Worker) -> None:
    """Each kind of part grows while CP-SAT finishes it, and shrinks when it does not.

    With several objectives, one is minimised and none may get worse.
    """
    instance, rng, objectives = worker.instance, worker.rng, worker.goal.objectives
    decide_feasibility(worker)
    scaling = Scaling(instance, [*objectives, *dict(worker.goal.caps)])
    sizes = dict.fromkeys(choosers(instance), float(_FIRST_SIZE))
    current, work = None, _WORK
    while not worker.stopped and (best := worker.best):
        worker.budget.spend(1)
        if current is None or worker.goal.cost(best) < worker.goal.cost(current):
            current = tighten(best)
        choose = list(sizes)[rng.integers(len(sizes))]
        scope = draw_scope(current, choose, round(sizes[choose]), rng)
        objective = objectives[rng.integers(len(objectives))]
        caps = dict(worker.goal.caps) | {each: current.scores[each] for each in objectives}
        limits = replace(limits_of(worker), work=work, threads=1)
        if worker.repeatable:  # the last iteration has spent the budget, but must still run
            limits = replace(limits, should_stop=lambda: worker.cut_short)
        outcome = optimise(scaling, objective, caps, limits, start=current, scope=scope)
        found = outcome.schedule and _timed(outcome.schedule, scope)
        if found and all(found.scores[each] <= cap for each, cap in caps.items()):
            current = found
            worker.offer(current)
            if scope.is_whole and len(objectives) == 1:
                worker.store.raise_bound(int(outcome.bound))
        size = sizes[choose] * (_GROWTH if outcome.finished else _SHRINKAGE)
        if size < _LEAST_SIZE:
            work *= 2
        sizes[choose] = min(max(size, _LEAST_SIZE), instance.num_steps)


def _timed(solution: Schedule, scope: Scope) -> Schedule | None:
    """The earliest schedule with a solution's orders, if that is feasible.

    It may not be: the model leaves out the calendars of shifted steps, and holds of length 0 at
    the edge of a stretch have no order that it could keep.
    """
    if scope.shifts_exactly:
        return None if find_faults(solution) else tighten(solution)
    timed = earliest(solution)
    return None if timed is None or find_faults(timed) else timed
