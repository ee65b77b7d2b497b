"""The order of a job's steps, the waits between them, waiting for other jobs, and latest ends."""

import numpy as np

from blockshop.instances.arrays import NEVER, BoolArray, IntArray
from blockshop.models.scope import Role
from blockshop.models.variables import Variables


def add_routes(variables: Variables) -> None:
    """Each step follows the one before within its least and longest wait."""
    cp, instance = variables.cp, variables.instance
    steps = np.flatnonzero(instance.steps_left)
    for step in steps[_may_part(variables, steps, steps + 1)].tolist():
        variables.check_time()
        wait = variables.start(step + 1) - variables.end(step)
        cp.add(wait >= int(instance.min_wait[step]))
        limits = {option: int(instance.longest_wait[option]) for option in variables.options(step)}
        if (loosest := max(limits.values())) < NEVER:
            cp.add(wait <= loosest)
        for option, limit in limits.items():
            if limit < loosest:
                cp.add(wait <= limit).only_enforce_if(variables.presence(option))


def add_precedences(variables: Variables) -> None:
    """Steps wait for other jobs, and keep a frozen order."""
    pairs = variables.instance.precedences
    for before, after in pairs[_may_part(variables, *pairs.T)].tolist():
        variables.cp.add(variables.start(after) >= variables.end(before))


def add_latest_ends(variables: Variables) -> None:
    """Jobs end by their latest ends."""
    instance = variables.instance
    for job in np.flatnonzero(instance.latest_end < NEVER).tolist():
        end = variables.end(int(instance.last_step[job]))
        variables.cp.add(end <= int(instance.latest_end[job]))


def _may_part(variables: Variables, one: IntArray, other: IntArray) -> BoolArray:
    """Per pair of steps, whether the time between them can change."""
    role = variables.role
    return (role[one] != role[other]) | np.isin(role[one], (Role.ORDERED, Role.FREE))
