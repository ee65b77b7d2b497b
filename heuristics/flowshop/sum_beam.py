"""A beam search for the total completion time or tardiness, which appends one job at a time.

Narrow beams first try random guides, since the best one depends on the shop. One beam as wide as
the time allows then follows the mean of the best guides. Each worker draws its own.
"""

from collections.abc import Iterator
from math import ceil, inf

import numpy as np

from blockshop.heuristics.flowshop.guide import TUNING_SPREAD, USUAL_TUNING, Guide, Pricing, Tuning
from blockshop.heuristics.flowshop.layers import layer_runs, order_to, widest_beam
from blockshop.heuristics.flowshop.line import Line
from blockshop.heuristics.flowshop.sum_layers import SumBeam, extend, restart, sum_beam_for
from blockshop.heuristics.flowshop.timing import Timing, schedule_of
from blockshop.heuristics.initial.ordering import urgent_first
from blockshop.heuristics.kernels.costs import cost_model
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.schedules.objectives import Objective

GUIDED_GOALS = ((Objective.TOTAL_COMPLETION,), (Objective.TOTAL_TARDINESS,))

_LEARNING_SHARE = 0.4
_ROUND_WIDTHS = (16, 32, 32, 64, 64, 128)
_DRAWS = 16  # guides in a round
_KEPT_SHARE = 0.25  # of a round's guides; the next round draws around their mean
_SPREAD_FACTOR = 0.85  # from one round to the next


def guided_orders(worker: Worker, timing: Timing, line: Line) -> Iterator[IntArray]:
    """Ever better orders on `line`, for the goal of `worker`, which is one of `GUIDED_GOALS`.

    `timing` is that of the line. Each narrow beam counts as an iteration.
    """
    instance, learning = worker.instance, worker.portion(_LEARNING_SHARE)
    model, widest = cost_model(instance, worker.goal), widest_beam(worker)
    due = np.maximum(model.due, 0) * worker.goal.objectives[0].needs_due_dates
    beam = sum_beam_for(line, due, model.weight, widest, worker.rng)
    least, best = inf, np.array(urgent_first(instance, worker.goal))
    centre, spread = np.array(USUAL_TUNING), np.array(TUNING_SPREAD)
    for number, width in enumerate(_ROUND_WIDTHS):
        # Only a good order tells which jobs will be late.
        if number == 0 or due.any():
            completion = schedule_of(instance, timing, best).completion
            pricing = Pricing(line, due, model.weight, completion)
        draws = worker.rng.normal(centre, spread * _SPREAD_FACTOR**number, (_DRAWS, len(centre)))
        draws[0], costs = centre, []
        for draw in draws:
            guide = pricing.guide(Tuning(*draw))
            cost, order = _search(worker, line, beam, guide, min(width, widest))
            costs.append(cost)
            learning.budget.spend(1)
            if cost < least:
                least, best = cost, order
                yield best
            if learning.stopped:
                break
        centre = draws[np.argsort(costs)[: ceil(_KEPT_SHARE * len(costs))]].mean(axis=0)
        if learning.stopped:
            break
    cost, order = _search(worker, line, beam, pricing.guide(Tuning(*centre)), widest)
    if cost < least:
        yield order


def _search(
    worker: Worker, line: Line, beam: SumBeam, guide: Guide, widest: int
) -> tuple[float, IntArray]:
    """The least cost and its order. The cost is infinite if the worker has to stop."""
    jobs, end = len(beam.due), 0
    restart(beam)
    for begin, end, width in layer_runs(worker, beam.size, widest):
        extend(line, beam, guide, begin, end, width)
    if end < jobs:
        return inf, np.arange(0)
    # The whole orders have all placed the same jobs, so only the best is left.
    return (beam.odd if jobs % 2 else beam.even).nodes[0].cost, order_to(beam.choice, 0, jobs)
