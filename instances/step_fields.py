"""From the steps that a builder has collected to the arrays of an instance."""

from itertools import accumulate
from typing import Any

import numpy as np

from blockshop.instances.arrays import NEVER, integer_rows
from blockshop.instances.errors import InputError, located, unknown
from blockshop.instances.job_builder import JobBuilder


def step_fields(jobs: list[JobBuilder]) -> dict[str, Any]:
    """The fields of an `Instance` that are per step or per option."""
    steps = [step for job in jobs for step in job._steps]
    options = integer_rows([option for step in steps for option in step.options], 4)
    machine, duration, own_rule, own_setup = np.ascontiguousarray(options.T)
    first_step = np.array([0, *accumulate(len(job._steps) for job in jobs)])
    first_option = np.array([0, *accumulate(len(step.options) for step in steps)])
    min_wait = np.array([step.min_wait for step in steps])
    max_wait = np.array([step.max_wait for step in steps])
    min_wait[first_step[1:] - 1], max_wait[first_step[1:] - 1] = 0, NEVER  # no step follows these
    place = np.array([step.fixed_place for step in steps])
    return {
        "first_step": first_step,
        "first_option": first_option,
        "machine": machine,
        "duration": duration,
        "own_rule": own_rule,
        "own_setup": own_setup,
        "family": tuple(step.family for step in steps),
        "min_wait": min_wait,
        "max_wait": max_wait,
        "step_release": np.array([step.release for step in steps]),
        "fixed_option": np.where(place < 0, -1, first_option[:-1] + place),
        "own_number": np.array([step.number for step in steps]),
        "fixed_start": np.array([step.fixed_start for step in steps]),
        "entered": {k: step.actual for k, step in enumerate(steps) if step.actual},
    }


def link_fields(jobs: list[JobBuilder], capacities: dict[str, int]) -> dict[str, Any]:
    """Look up the jobs and the resources that the steps name."""
    job_index = {job.name: index for index, job in enumerate(jobs)}
    resource_index = {name: index for index, name in enumerate(capacities)}
    steps = ((job, number, step) for job in jobs for number, step in enumerate(job._steps, 1))
    after, needs = [], []
    for index, (job, number, step) in enumerate(steps):
        if not step.after and not step.needs:
            continue
        with located(f"job {job.name!r}, step {number}"):
            for name in step.after:
                if name not in job_index:
                    raise unknown("job in 'after':", name, job_index)
                after.append((index, job_index[name]))
            for name, amount in step.needs:
                if not capacities:
                    raise InputError(f"it needs {name!r}, but the shop has no resources")
                if name not in capacities:
                    raise unknown("resource", name, capacities)
                if amount > capacities[name]:
                    raise InputError(
                        f"it needs {amount} of {name!r}, whose capacity is {capacities[name]}"
                    )
                if amount:
                    needs.append((index, resource_index[name], amount))
    return {"after": integer_rows(after, 2), "needs": integer_rows(needs, 3)}
