"""Search of a large schedule one window at a time, so that no move costs more on a larger shop.

The workers improve separate windows of one shared schedule, so their gains add up.
"""

from collections.abc import Callable
from threading import Lock
from typing import TypeAlias

import numpy as np

from blockshop.heuristics.kernels.costs import NEVER_DUE, CostModel, cost_model
from blockshop.heuristics.windows.building import Window
from blockshop.heuristics.windows.cutting import Shop, Timing
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.schedules.objectives import Objective

# Runs some iterations on a window; returns the options and the order of its steps.
Improver: TypeAlias = Callable[[Window, CostModel | None, int], tuple[IntArray, IntArray]]

_DRAWS = 8  # tries to find a window that no other worker is in


class _Sweep:
    """The schedule that the workers share, and the steps that each is working on."""

    def __init__(self) -> None:
        self.timing: Timing | None = None
        self.best_cost = np.inf  # the least that this sweep knows of
        self.taken: dict[int, BoolArray] = {}
        self.lock = Lock()


def sweep(worker: Worker, shop: Shop, size: int, first_slice: int, improve: Improver) -> None:
    """Call `improve` on random windows of `size` steps until `worker` has to stop.

    `first_slice` estimates how many iterations fit in one slice of time.
    """
    whole, team = shop.whole(), worker.shared(_Sweep)
    for iterations in worker.slices(first_slice):
        with team.lock:
            best = worker.best
            if team.timing is None or (best and worker.goal.cost(best) < team.best_cost):
                team.timing = shop.start(whole, worker)
                team.best_cost = worker.goal.cost(best or team.timing.schedule)
            timing = team.timing
            begin = _take_window(worker, team, timing, size)
        window = shop.cut(timing, begin, begin + size)
        option, order = improve(window, window_costs(worker, window, timing), iterations)
        with team.lock:
            del team.taken[worker.index]
            merged = _merge(shop, whole, team.timing, window, option, order)
            if merged and _is_no_worse(worker, team.timing, merged):
                team.timing = merged
                team.best_cost = min(team.best_cost, worker.goal.cost(merged.schedule))
                worker.offer(merged.schedule)


def _take_window(worker: Worker, team: _Sweep, timing: Timing, size: int) -> int:
    count = len(timing.sequence)
    for _ in range(_DRAWS):
        # The ends are drawn more often, because fewer windows cover them.
        begin = int(np.clip(worker.rng.integers(-size // 2, count - size // 2), 0, count - size))
        steps = timing.sequence[begin : begin + size]
        if not any(taken[steps].any() for taken in team.taken.values()):
            break
    team.taken[worker.index] = np.zeros(count, dtype=bool)
    team.taken[worker.index][steps] = True
    return begin


def _merge(
    shop: Shop, whole: Window, latest: Timing, window: Window, option: IntArray, order: IntArray
) -> Timing | None:
    """Put the window between the steps that were before and after it, in their latest order."""
    inside = window.steps[order]
    inside = inside[~window.earlier[inside]]
    outside = np.ones(len(window.earlier), dtype=bool)
    outside[inside] = False
    rest = latest.sequence[outside[latest.sequence]]
    sequence = np.concatenate([rest[window.earlier[rest]], inside, rest[~window.earlier[rest]]])
    options = latest.schedule.option.copy()
    options[inside] = window.options[option][np.searchsorted(window.steps, inside)]
    return shop.timing(whole, options, sequence)


def _is_no_worse(worker: Worker, latest: Timing, merged: Timing) -> bool:
    """A window only estimates sums, so for those a merge is kept only if it is no worse."""
    goal = worker.goal
    return goal.is_maximum or goal.cost(merged.schedule) <= goal.cost(latest.schedule)


def window_costs(worker: Worker, window: Window, timing: Timing) -> CostModel | None:
    """The costs of the window's jobs, and of one more job that stands for all that end later.

    The added job ends with the longest path through the window. The result is None if the goal
    needs only that path.
    """
    instance, goal, graph = worker.instance, worker.goal, window.graph
    if goal.is_maximum:
        return None
    model = cost_model(instance, goal)
    last = window.steps[graph.first_step[1:] - 1]
    job, ends_inside = instance.job_of[last], window.ends_inside > 0
    later = ~window.earlier[instance.last_step]
    later[job[ends_inside]] = False
    lateness = timing.schedule.completion - model.due
    due = NEVER_DUE
    if (later & instance.has_due).any():
        due = int((timing.schedule.start + timing.tail)[window.steps].max())
        if Objective.MAX_LATENESS in goal.objectives:
            due -= int(lateness[later].max())
    if Objective.TOTAL_COMPLETION not in goal.objectives:
        later &= lateness >= 0
    return model._replace(
        due=np.append(np.where(ends_inside, model.due[job], NEVER_DUE), due),
        weight=np.append(model.weight[job] * ends_inside, model.weight[later].sum()),
    )
