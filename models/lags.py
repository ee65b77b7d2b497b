"""The lags between points, and the latest ends."""

import numpy as np

from blockshop.instances.arrays import NEVER
from blockshop.instances.inner import ALWAYS, step_at
from blockshop.models.scope import Role
from blockshop.models.variables import Variables


def add_lags(variables: Variables) -> None:
    """Those between two steps that keep their distance need no constraint."""
    cp, inner, role = variables.cp, variables.inner, variables.role
    one, other = role[step_at(inner.lags.source)], role[step_at(inner.lags.target)]
    lags = inner.lags[(one != other) | np.isin(one, (Role.ORDERED, Role.FREE))]
    rows = np.column_stack([lags.source, lags.target, lags.least, lags.option]).tolist()
    for source, target, least, option in rows:
        variables.check_time()
        if option == ALWAYS or variables.may_take(option):
            constraint = cp.add(variables.time_at(target) - variables.time_at(source) >= least)
            constraint.only_enforce_if(variables.presence(option))


def add_latest_ends(variables: Variables) -> None:
    """A latest start is kept where the start is declared."""
    latest = variables.inner.latest_end
    for step in np.flatnonzero(latest < NEVER).tolist():
        variables.cp.add(variables.end(step) <= int(latest[step]))
