"""How a beam search ranks partial orders for the total completion time or tardiness.

The rank is the cost so far, plus an estimate for the jobs still to come: each machine's free time
delays them all, and each adds a cost of its own. With equal weights this is close to the guide of
Libralesso et al. (2022), flow time plus idle time. Here the prices come from a reference order, so
that they also serve weights and due dates, and idle time counts most on the busiest machines.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.flowshop.line import Line
from blockshop.instances.arrays import IntArray

_MOST_ROWS = 256  # in longer orders, neighbouring positions share their prices
_LATE_WITHIN = 8  # mean durations around its due date, over which a job comes to count as late
_ENDING_JOBS = 2  # a delay is priced as if this many more jobs followed
_MOST_GAIN = 2.0**48  # the gains of all jobs must add up within 64 bits


class Guide(NamedTuple):
    """Prices in units of the cost. Position p has row `p * rows // jobs`."""

    slope: NDArray[np.float32]  # by row and stage: the price of one tick of its free time
    pending: IntArray  # by row and job: what the job will cost if it is not yet placed


class Tuning(NamedTuple):
    """What shapes a guide. The best values differ from shop to shop."""

    log_price: float  # scales the price of time against the cost so far
    work_share: float  # of a job's work, which its pending cost includes
    focus: float  # the power of a stage's load in its share of the price
    tilt: float  # favours the first stages
    turn: float  # favours the first stages early in the order, and the last ones late


USUAL_TUNING = Tuning(log_price=0.1, work_share=1.0, focus=4.0, tilt=0.1, turn=0.5)
TUNING_SPREAD = Tuning(log_price=0.35, work_share=0.03, focus=2.0, tilt=0.2, turn=0.25)


class Pricing:
    """Guides for the weighted lateness of jobs past `due`, on a `line`.

    A reference order, given by each job's `completion`, says when each position ends and how much
    weight is late after it.
    """

    def __init__(self, line: Line, due: IntArray, weight: IntArray, completion: IntArray) -> None:
        self._hold = line.forward.leave.astype(float) - line.forward.enter
        jobs, rows = len(due), min(len(due), _MOST_ROWS)
        order, position = np.argsort(completion), (np.arange(rows) * jobs + jobs // 2) // rows
        margin = _LATE_WITHIN * max(self._hold.mean(), 1)
        late = (weight * np.clip(0.5 + (completion - due) / margin, 0, 1))[order]
        self._late_after = (late.sum() - late.cumsum() + _ENDING_JOBS * weight.mean())[position]
        self._late_after[-1] = 0  # whole orders are ranked by their cost alone
        end = np.maximum(completion[order[position], None], line.forward.leave[:, -1])
        self._own_cost = weight * np.maximum(end - due, 0)

    def guide(self, tuning: Tuning) -> Guide:
        """The guide that `tuning` shapes."""
        price = np.exp(tuning.log_price) * self._late_after
        slope = price[:, None] * self._stage_shares(tuning)
        # `einsum` keeps to this thread, which a matrix product would not.
        delay = np.einsum("rs,js->rj", slope, self._hold)
        cost = self._own_cost + tuning.work_share * delay
        # A pending job will take the cheapest of the positions that are left.
        pending = np.minimum.accumulate(cost[::-1])[::-1]
        return Guide(slope.astype(np.float32), pending.clip(0, _MOST_GAIN).astype(np.int64))

    def _stage_shares(self, tuning: Tuning) -> NDArray[np.float64]:
        load = self._hold.sum(axis=0)
        early_stage = np.linspace(1, -1, len(load))
        early_row = np.linspace(1, -1, len(self._late_after))[:, None]
        shares = (load / max(load.max(), 1)) ** max(tuning.focus, 0.5)
        shares = shares * np.maximum(1 + (tuning.tilt + tuning.turn * early_row) * early_stage, 0.1)
        return shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-9)
