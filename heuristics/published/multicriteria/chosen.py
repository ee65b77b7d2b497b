"""The options `epsilon` and `weights`: runs that the user chooses, in place of the papers' series.

Each such run gives one schedule, its best. The schedules on its way there are not reported.
"""

import math
import warnings
from dataclasses import replace
from numbers import Real

import numpy as np

from blockshop.heuristics.published.multicriteria.front_tabu import TabuSearch, epsilon_runs, shares
from blockshop.heuristics.published.multicriteria.rankings import Bounded, Weights
from blockshop.heuristics.worker import Worker
from blockshop.instances.errors import InputError, InputWarning
from blockshop.instances.limits import MAX_WEIGHTED_TIME


def chosen_weights(worker: Worker, option: object) -> list[Weights]:
    """The weight vectors in `option`, which holds none, one, or a list of them."""
    items, objectives = _items(option), worker.goal.objectives
    is_nested = all(isinstance(item, list | tuple | np.ndarray) for item in items)
    vectors = [_numbers("weights", each) for each in (items if is_nested else [option])]
    for vector in vectors:
        if len(objectives) == 1:
            raise InputError("option 'weights' weighs two or three objectives; use 'pareto'")
        if len(vector) != len(objectives) or min(vector) < 0 or not any(vector):
            raise InputError(
                f"option 'weights' needs a weight of 0 or more for each of "
                f"{', '.join(objectives)}, and not all 0, but got {option!r:.60}"
            )
    return [np.array(vector) for vector in vectors]


def run_under_bounds(worker: Worker, search: TabuSearch, option: object) -> None:
    """Make one run for each bound in `option`, or the papers' series if it holds none."""
    bounds = _numbers("epsilon", option)
    if not bounds:
        epsilon_runs(worker, search)
        return
    if len(worker.goal.objectives) != 2:
        raise InputError("option 'epsilon' bounds the second of two objectives of 'pareto'")
    bounded, search = worker.goal.objectives[1], replace(search, reports=False)
    unit = bounded.to_user(worker.instance, 1)
    for part, bound in zip(shares(worker, len(bounds)), bounds, strict=False):
        ranking = Bounded(1, math.ceil(round(bound / unit, 6)))
        best = search.run(part, search.neighbourhood.initial(), ranking)
        worker.offer(best.schedule)
        if not ranking.is_met(best.values):
            warnings.warn(
                f"found no schedule with {bounded} below {bound:.15g}; "
                f"the nearest has {best.schedule.objectives[bounded]}",
                InputWarning,
                stacklevel=1,
            )


def _items(option: object) -> list[object]:
    if isinstance(option, str):
        return list(option.split(","))
    option = option.tolist() if isinstance(option, np.ndarray) else option
    return list(option) if isinstance(option, list | tuple) else [option]


def _numbers(name: str, option: object) -> list[float]:
    """From a number, a list, or text with commas."""
    numbers = []
    for item in _items(option):
        try:
            is_number = isinstance(item, str | Real) and not isinstance(item, bool)
            number = float(str(item)) if is_number else math.nan
        except ValueError:
            number = math.nan
        if not abs(number) <= MAX_WEIGHTED_TIME:
            raise InputError(f"option {name!r} takes finite numbers, not {option!r:.60}")
        numbers.append(number)
    return numbers
