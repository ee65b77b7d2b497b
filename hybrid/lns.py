"""`lns`: CP-SAT re-optimises one part of the best schedule after another."""

from dataclasses import replace

from blockshop.heuristics.worker import Worker
from blockshop.hybrid.exact import limits_of
from blockshop.hybrid.neighbourhoods import choosers, draw_scope
from blockshop.models.objectives import capped_horizon
from blockshop.models.scope import Role
from blockshop.models.shop_model import ShopModel
from blockshop.models.solver import minimise
from blockshop.schedules.checker import find_faults
from blockshop.schedules.timing import tighten

_FIRST_SIZE, _LEAST_SIZE = 40, 4
_GROWTH, _SHRINKAGE = 1.1, 0.75
# CP-SAT's deterministic seconds for one part; counting work, not time, keeps runs repeatable.
_WORK = 0.03


def lns(worker: Worker) -> None:
    """Each kind of part grows while CP-SAT finishes it, and shrinks when it does not.

    With several objectives, one is minimised and none may get worse.
    """
    instance, rng, objectives = worker.instance, worker.rng, worker.goal.objectives
    sizes = dict.fromkeys(choosers(instance), float(_FIRST_SIZE))
    current, work = None, _WORK
    while not worker.stopped:
        worker.budget.spend(1)
        best = worker.best
        assert best is not None
        if current is None or worker.goal.cost(best) < worker.goal.cost(current):
            current = tighten(best)
        choose = list(sizes)[rng.integers(len(sizes))]
        scope = draw_scope(current, choose, round(sizes[choose]), rng)
        objective = objectives[rng.integers(len(objectives))]
        caps = {each: current.scores[each] for each in objectives}
        model = ShopModel(instance, capped_horizon(instance, caps), scope)
        limits = replace(limits_of(worker), work=work, threads=1)
        if worker.repeatable:  # the last iteration has spent the budget, but must still run
            limits = replace(limits, should_stop=lambda: worker.cut_short)
        outcome = minimise(model, objective, caps, limits, start=current)
        # Holds of length 0 at the edge of a stretch have no order that the model could keep.
        if outcome.schedule and not find_faults(outcome.schedule):
            current = tighten(outcome.schedule)
            worker.offer(current)
            if (scope.role == Role.FREE).all() and len(objectives) == 1:
                worker.store.raise_bound(int(outcome.bound))
        size = sizes[choose] * (_GROWTH if outcome.finished else _SHRINKAGE)
        if size < _LEAST_SIZE:
            work *= 2
        sizes[choose] = min(max(size, _LEAST_SIZE), instance.num_steps)
