"""A buffered schedule as one list of its steps, which keeps to the routes and the machines' orders.

One pass over the list times it, so moves that change much of a schedule need no graph. The list can
be mirrored: time then runs backwards, from the deliveries to the releases.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.records import Records, as_int, record_type
from blockshop.heuristics.kernels.setups import Setups, no_setups, setup_between
from blockshop.heuristics.windows.building import Window
from blockshop.instances.arrays import IntArray

Order: TypeAlias = NDArray[np.uint32]
KEPT = -1  # the `cut` of a job that stays whole

# `key` is the time by which the list is sorted, and `after` the next step on the machine.
_STEP = record_type(np.int64, "duration wait release key", "job machine option kept_option after")
_OPTION = record_type(np.int64, "duration", "machine")
# `time` is how far a pass has come. A job's steps from `upcoming` on, and a machine's from `front`
# on, are still to be passed. `option` is that of the machine's last step so far.
_JOB = record_type(np.int64, "time upcoming first last release delivery deadline cut", "")
_MACHINE = record_type(np.int64, "time opens closes", "front option")


class StepList(NamedTuple):
    """The steps, the room to time and sort them, and the best list so far."""

    steps: Records  # followed by one for each machine, which stands for its closing
    options: Records
    first_option: IntArray  # per step
    jobs: Records
    machines: Records
    direction: IntArray  # one number: what to add to a step to get its job's next one
    order: Order
    trial: Order  # the order after a move
    spare: Order
    counts: Order  # per bucket of the sort
    best_option: IntArray
    best_sequence: IntArray  # never mirrored
    setups: Setups | None  # None unless the shop has lags; such a list must not be mirrored


def step_list_of(window: Window, has_lags: bool) -> StepList:
    """A list for the steps of `window`, each with its first option. They are not yet in order."""
    graph = window.graph
    nodes, count = graph.nodes, graph.num_steps
    steps, options = np.zeros(count + graph.num_machines, _STEP), graph.options
    steps["job"][:count], steps["release"][:count] = nodes["job"][:count], nodes["release"][:count]
    steps["wait"][:count] = options["wait"][graph.first_option[:-1]]
    first = steps["option"][:count] = graph.first_option[:-1]
    for field in ("duration", "machine"):
        steps[field][:count] = options[field][first]
    steps["option"][count:] = len(options) + np.arange(graph.num_machines)
    jobs = np.zeros(len(graph.first_step) - 1, _JOB)
    jobs["first"], jobs["last"] = graph.first_step[:-1], graph.first_step[1:] - 1
    jobs["cut"], jobs["release"] = KEPT, nodes["release"][jobs["first"]]
    jobs["delivery"] = nodes["delivery"][jobs["last"]]
    machines = np.zeros(graph.num_machines, _MACHINE)
    machines["opens"] = nodes["head"][count:][: len(machines)]
    machines["closes"] = nodes["delivery"][count + len(machines) : -1]
    order, trial, spare = np.zeros((3, count), np.uint32)
    return StepList(
        steps,
        options[list(_OPTION.names or ())].astype(_OPTION),
        graph.first_option,
        jobs,
        machines,
        np.ones(1, np.int64),
        order,
        trial,
        spare,
        np.zeros(count + 1, np.uint32),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        graph.setups or no_setups(len(options) + len(machines)) if has_lags else None,
    )


@inner
def load(items: StepList, option: IntArray, sequence: IntArray) -> None:
    """Take these options, and this order of all steps. The list must not be mirrored."""
    for step in range(len(sequence)):
        choose(items, items.steps[step], option[step])
        items.order[step] = sequence[step]


@inline
def choose(items: StepList, step: Records, option: int) -> None:
    """Let `step` run as `option` says."""
    chosen = items.options[option]
    step.option, step.machine, step.duration = option, chosen.machine, chosen.duration


@inner
def begin_pass(items: StepList) -> None:
    """Return every job and machine to its beginning."""
    for job in items.jobs:
        job.time, job.upcoming = job.release, job.first
    for index, machine in enumerate(items.machines):
        machine.time, machine.option = machine.opens, len(items.options) + index


@inline
def setup_time(setups: Setups | None, earlier: int, later: int) -> int:
    """The set-up between two options."""
    return 0 if setups is None else setup_between(setups, earlier, later)


@inline
def wait_after(setups: Setups | None, step: Records) -> int:
    """The least wait between `step` and its job's next one."""
    return 0 if setups is None else int(step.wait)


@inline
def earliest_start(
    setups: Setups | None, step: Records, option: int, job: Records, machine: Records
) -> int:
    """When `step` could start as `option`, if it were passed next."""
    start = max(job.time, machine.time + setup_time(setups, machine.option, option))
    return int(start if setups is None else max(start, step.release))


@inline
def append(items: StepList, step: Records) -> int:
    """Pass `step`, as early as it can start, and return its end."""
    job, machine = items.jobs[step.job], items.machines[step.machine]
    end = earliest_start(items.setups, step, step.option, job, machine) + step.duration
    job.time, machine.time = end + wait_after(items.setups, step), end
    _note_option(items.setups, machine, step)
    return int(end)


@inline
def _note_option(setups: Setups | None, machine: Records, step: Records) -> None:
    if setups is not None:
        machine.option = step.option


@inner
def length(items: StepList) -> int:
    """The longest path, after a pass over all steps."""
    longest = as_int(0)
    for job in items.jobs:
        longest = max(longest, job.time + job.delivery)
    for index, machine in enumerate(items.machines):
        setup = setup_time(items.setups, machine.option, len(items.options) + index)
        longest = max(longest, machine.time + setup + machine.closes)
    return longest


@inner
def time_all(items: StepList) -> int:
    """Pass all steps, and return the longest path."""
    begin_pass(items)
    for step in items.order:
        append(items, items.steps[step])
    return length(items)


@inner
def sort_by_key(items: StepList, source: Order, count: int, target: Order) -> None:
    """Sort the first `count` steps of `source` into `target`, by about as many buckets of keys.

    Steps in one bucket keep their order. So if keys rise along all arcs, the result keeps to them.
    """
    steps, counts, least, most = items.steps, items.counts, as_int(2**62), as_int(-(2**62))
    for step in source[:count]:
        least, most = min(least, steps[step].key), max(most, steps[step].key)
    shift = np.uint64(0)
    while count and np.uint64(most - least) >> shift >= np.uint64(count):
        shift += np.uint64(1)
    for index in range(count + 1):
        counts[index] = 0
    for step in source[:count]:
        counts[(np.uint64(steps[step].key - least) >> shift) + np.uint64(1)] += 1
    total = np.uint32(0)
    for index in range(count):
        total += counts[index]
        counts[index] = total
    for step in source[:count]:
        bucket = np.uint64(steps[step].key - least) >> shift
        target[counts[bucket]] = step
        counts[bucket] += 1


@inner
def mirror(items: StepList) -> None:
    """Let time run the other way. That keeps the length of every path."""
    order, last = items.order, len(items.order) - 1
    for place in range(len(order) // 2):
        order[place], order[last - place] = order[last - place], order[place]
    for job in items.jobs:
        job.first, job.last, job.release, job.delivery = (
            job.last,
            job.first,
            job.delivery,
            job.release,
        )
    for machine in items.machines:
        machine.opens, machine.closes = machine.closes, machine.opens
    items.direction[0] = -items.direction[0]


@inner
def save(items: StepList, option: IntArray, sequence: IntArray) -> None:
    """Copy the schedule into `option` and `sequence`, as `load` takes them."""
    last = len(items.order) - 1
    for place, step in enumerate(items.order):
        sequence[place if items.direction[0] > 0 else last - place] = step
        option[step] = items.steps[step].option
