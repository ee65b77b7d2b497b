"""`lns`: CP-SAT re-optimises one part of the best schedule after another."""

from dataclasses import dataclass, replace

from blockshop.heuristics.worker import Budget, Worker
from blockshop.hybrid.feasibility import decide_feasibility, limits_of
from blockshop.hybrid.neighbourhoods import Chooser, choosers, draw_scope
from blockshop.models.optimising import optimise
from blockshop.models.scaling import Scaling
from blockshop.models.scope import Scope
from blockshop.models.solver import Limits
from blockshop.schedules.checker import find_faults
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import earliest, tighten

_FIRST_SIZE, _LEAST_SIZE = 20, 4
_GROWTH, _SHRINKAGE = 1.1, 0.75
# CP-SAT's deterministic seconds for one part; counting work, not time, keeps runs repeatable.
_WORK = 0.03
_LARGEST_STEP_SHARE, _STEP_FACTOR = 0.02, 1.6
_SHORT_STRETCH, _LONG_STRETCH, _STRETCH_FACTOR = 60, 300, 1.1
_START_SHARE, _SEARCH_ITERATIONS_PER_PART = 0.6, 1000


@dataclass
class _Tuning:
    """What the search learns about a shop as it goes.

    Attributes:
        sizes: Per kind of part, how many steps it frees.
        work: What CP-SAT may spend on one part.
        step_share: The least gain that counts, as a share of the value.
        stretch: How many steps get variables, at most.
    """

    sizes: dict[Chooser, float]
    work: float = _WORK
    step_share: float = _LARGEST_STEP_SHARE
    stretch: float = _SHORT_STRETCH

    def resize(self, choose: Chooser, finished: bool, most: int) -> None:
        """A kind of part grows while CP-SAT finishes it, and shrinks when it does not."""
        size = self.sizes[choose] * (_GROWTH if finished else _SHRINKAGE)
        if size < _LEAST_SIZE:
            self.work *= 2
        self.sizes[choose] = min(max(size, _LEAST_SIZE), most)

    def follow(self, has_gained: bool) -> None:
        """As gains become rare, smaller ones count, and longer stretches are searched for them."""
        power = 1 if has_gained else -1
        self.step_share = min(self.step_share * _STEP_FACTOR**power, _LARGEST_STEP_SHARE)
        stretch = self.stretch * _STRETCH_FACTOR ** (-3 if has_gained else 1)
        self.stretch = min(max(stretch, _SHORT_STRETCH), _LONG_STRETCH)


def lns(worker: Worker) -> None:
    """Re-optimise parts until the worker stops, after finding a first schedule if there is none.

    With several objectives, one is minimised and none may get worse.
    """
    instance, rng, objectives = worker.instance, worker.rng, worker.goal.objectives
    if worker.best is None and instance.num_steps > _LONG_STRETCH:
        _search_for_start(worker)
    decide_feasibility(worker)
    scaling = Scaling(instance, [*objectives, *dict(worker.goal.caps)])
    tuning = _Tuning(dict.fromkeys(choosers(instance), float(_FIRST_SIZE)))
    current = None
    while not worker.stopped and (best := worker.best):
        worker.budget.spend(1)
        if current is None or worker.goal.cost(best) < worker.goal.cost(current):
            current = tighten(best)
        choose = list(tuning.sizes)[rng.integers(len(tuning.sizes))]
        stretch = round(rng.uniform(_SHORT_STRETCH, tuning.stretch))
        scope = draw_scope(current, choose, round(tuning.sizes[choose]), stretch, rng)
        objective = objectives[rng.integers(len(objectives))]
        caps = dict(worker.goal.caps) | {each: current.scores[each] for each in objectives}
        is_single = len(objectives) == 1
        share = tuning.step_share if is_single and not scope.is_whole else 0
        step = max(1, int(share * abs(caps[objective])))
        limits = _limits(worker, tuning.work)
        outcome = optimise(scaling, objective, caps, limits, start=current, scope=scope, step=step)
        found = outcome.schedule and _timed(outcome.schedule, scope)
        if found and all(found.scores[each] <= cap for each, cap in caps.items()):
            current = found
            worker.offer(current)
            if scope.is_whole and is_single:
                worker.store.raise_bound(int(outcome.bound))
        tuning.resize(choose, outcome.finished, instance.num_steps)
        tuning.follow(current.scores[objective] <= caps[objective] - step)


def _search_for_start(worker: Worker) -> None:
    """On a large plant, the general search meets the hard limits far sooner than CP-SAT."""
    with worker.loading():
        from blockshop.heuristics.general.annealer import Annealer
        from blockshop.heuristics.general.starts import find_start
        from blockshop.heuristics.kernels.randomness import random_state

    budget = worker.budget.portion(_START_SHARE)
    if budget.iterations is not None:
        budget = Budget(budget.deadline, budget.iterations * _SEARCH_ITERATIONS_PER_PART)
    annealer = Annealer(worker.instance, worker.goal, random_state(worker.rng), 0)
    find_start(replace(worker, budget=budget), annealer)


def _limits(worker: Worker, work: float) -> Limits:
    limits = replace(limits_of(worker), work=work, threads=1)
    # The last iteration of a repeatable run has spent the budget, but must still run.
    return replace(limits, should_stop=lambda: worker.cut_short) if worker.repeatable else limits


def _timed(solution: Schedule, scope: Scope) -> Schedule | None:
    """The earliest schedule with a solution's orders, if that is feasible.

    It may not be: the model leaves out the calendars of shifted steps, and holds of length 0 at
    the edge of a stretch have no order that it could keep.
    """
    if scope.shifts_exactly:
        return None if find_faults(solution) else tighten(solution)
    timed = earliest(solution)
    return None if timed is None or find_faults(timed) else timed
