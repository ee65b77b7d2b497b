"""People and tools: a `cumulative` per pool."""

import numpy as np
from ortools.sat.python import cp_model

from blockshop.instances.inner import ALWAYS, END, START, point, step_at
from blockshop.models.scope import Role
from blockshop.models.variables import Variables


def add_pools(variables: Variables) -> None:
    """At no time do the holds on a pool take more than its capacity."""
    inner, holds = variables.inner, variables.inner.pool_holds
    if scope := variables.scope:
        (begin, end), time_at = scope.window, scope.base.time_at
        is_past = (scope.role[step_at(holds.end)] == Role.FIXED) & (time_at(holds.end) <= begin)
        is_far = scope.role[step_at(holds.begin)] == Role.SHIFTED
        holds = holds[~(is_past | is_far & (time_at(holds.begin) - end >= end - begin))]
    rows = np.column_stack([holds.begin, holds.end, holds.option, holds.amount])
    for pool in np.unique(holds.resource).tolist():
        variables.check_time()
        intervals, amounts = [], []
        for *hold, amount in rows[holds.resource == pool].tolist():
            own = _intervals(variables, *hold)
            intervals += own
            amounts += [amount] * len(own)
        variables.cp.add_cumulative(intervals, amounts, int(inner.capacity[pool]))


def _intervals(
    variables: Variables, begin: int, end: int, option: int
) -> list[cp_model.IntervalVar]:
    """Those of one hold, of which at most one is present."""
    cp, step = variables.cp, step_at(begin)
    if option != ALWAYS and not variables.may_take(option):
        return []
    if (begin, end, option) == (point(step, START), point(step, END), ALWAYS):
        options = variables.options(step)
        # A step of duration 0 takes nothing.
        lasting = [each for each in options if variables.inner.options.duration[each]]
        return [variables.run(step)] if lasting == options else [*map(variables.run_of, lasting)]
    times = (
        variables.time_at(begin),
        cp.new_int_var(0, 2 * variables.horizon, ""),
        variables.time_at(end),
    )
    return [cp.new_optional_interval_var(*times, variables.is_taken(option), "")]
