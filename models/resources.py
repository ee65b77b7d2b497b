"""People and tools: a `cumulative` per resource."""

import numpy as np

from blockshop.models.scope import Role
from blockshop.models.variables import Variables


def add_resources(variables: Variables) -> None:
    """At no time do the running steps take more of a resource than its capacity."""
    instance, needs = variables.instance, variables.instance.needs
    if not len(needs):
        return
    if scope := variables.scope:
        (begin, end), base = scope.window, scope.base
        is_past = (scope.role == Role.FIXED) & (base.end <= begin)
        is_far = (scope.role == Role.SHIFTED) & (base.start - end >= end - begin)
        needs = needs[~(is_past | is_far)[needs[:, 0]]]
    for resource in np.unique(needs[:, 1]).tolist():
        variables.check_time()
        runs, amounts = [], []
        for step, _, amount in needs[needs[:, 1] == resource].tolist():
            options = variables.options(step)
            # A step of duration 0 takes nothing.
            lasting = [option for option in options if instance.duration[option]]
            own = [variables.run(step)] if lasting == options else [*map(variables.run_of, lasting)]
            runs += own
            amounts += [amount] * len(own)
        variables.cp.add_cumulative(runs, amounts, int(instance.capacity[resource]))
