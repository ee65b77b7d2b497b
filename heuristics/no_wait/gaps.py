"""Jobs made rigid, and the differences of starts at which two of them do not clash."""

import numpy as np

from blockshop.heuristics.no_wait.timetable import FAR, Gaps
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.schedules.schedule import Schedule


def rigid_jobs(instance: Instance, option: IntArray) -> Schedule:
    """Every job from time 0 without waiting, as if it were alone in the shop."""
    duration = instance.duration[option]
    before = np.cumsum(duration) - duration
    return Schedule(instance, option, before - before[instance.first_step[instance.job_of]])


def gaps_between(rigid: Schedule) -> Gaps:
    """The gaps of every pair of jobs in `rigid`, which comes from `rigid_jobs`."""
    instance, jobs = rigid.instance, rigid.instance.num_jobs
    freed = rigid.freed
    if instance.forbids_rings:
        # With a tick between a blocking hold and the next, no ring of hand-overs can close.
        freed = freed + np.isin(instance.rule[rigid.option], (Rule.RSB, Rule.RCB))
    holder = np.concatenate([np.repeat(steps, len(steps)) for steps in rigid.sequences])
    successor = np.concatenate([np.tile(steps, len(steps)) for steps in rigid.sequences])
    pair = instance.job_of[holder] * jobs + instance.job_of[successor]
    # The two holds clash when the difference is strictly between these.
    low, high = rigid.start[holder] - freed[successor], freed[holder] - rigid.start[successor]
    order = np.lexsort((high, low, pair))
    pair, low, high = pair[order], low[order], high[order]
    reach = _running_maximum(high, pair)
    is_first = np.append(True, pair[1:] != pair[:-1])
    opens = is_first | (low >= np.roll(reach, 1))
    closes = np.roll(opens, -1)

    # A pair has one gap more than it has runs of clashing differences.
    first = np.append(0, np.cumsum(np.bincount(pair[opens], minlength=jobs * jobs) + 1))
    gaps = Gaps(first, np.full(first[-1], -FAR), np.full(first[-1], FAR))
    place = np.arange(opens.sum()) + pair[opens]
    gaps.high[place], gaps.low[place + 1] = low[opens], reach[closes]
    return gaps


def _running_maximum(values: IntArray, group: IntArray) -> IntArray:
    """The maximum so far, starting anew in each of the rising groups."""
    levels, rank = np.unique(values, return_inverse=True)
    lift = group * len(levels)
    return levels[np.maximum.accumulate(rank + lift) - lift]
