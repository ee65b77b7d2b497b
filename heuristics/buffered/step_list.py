"""A buffered schedule as one list of its steps, which keeps to the routes and the machines' orders.

One pass over the list times it, so moves that change much of a schedule need no graph. The list can
be mirrored: time then runs backwards, from the deliveries to the releases.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.records import Index, Record, Table, as_int, columns
from blockshop.heuristics.kernels.setups import Setups, no_setups, setup_between
from blockshop.heuristics.windows.building import Window
from blockshop.instances.arrays import IntArray

Order: TypeAlias = NDArray[np.uint32]
KEPT = -1  # the `cut` of a job that stays whole


class Step(Record):
    """A step, with the duration and the machine of its option."""

    duration: int
    wait: int  # the least before the job's next step
    release: int
    key: int  # the time by which the list is sorted
    job: Index
    machine: Index
    option: Index
    kept_option: Index  # its option before the move, for undoing that
    after: Index  # the next step on its machine


class Option(Record):
    """A step on one of its machines."""

    duration: int
    machine: Index


class Job(Record):
    """A job. Mirroring exchanges its first and last step, and its release and delivery."""

    time: int  # how far a pass has come
    upcoming: int  # its first step that the pass has not reached
    first: int
    last: int
    release: int
    delivery: int
    deadline: int  # by which it should end while another job is inserted
    cut: int  # its first removed step, or KEPT


class Machine(Record):
    """A machine. Mirroring exchanges `opens` and `closes`."""

    time: int  # how far a pass has come
    opens: int
    closes: int  # the tail that follows its last step
    front: Index  # its first step that the pass has not reached
    option: Index  # that of its last step in the pass


class StepList(NamedTuple):
    """The steps, the room to time and sort them, and the best list so far."""

    steps: Table[Step]  # followed by one for each machine, which stands for its closing
    options: Table[Option]
    first_option: IntArray  # per step
    jobs: Table[Job]
    machines: Table[Machine]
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
    nodes, source, count = columns(graph.nodes), columns(graph.options), graph.num_steps
    order, trial, spare = np.zeros((3, count), np.uint32)
    items = StepList(
        steps=Step.zeros(count + graph.num_machines),
        options=Option.zeros(len(source)),
        first_option=graph.first_option,
        jobs=Job.zeros(len(graph.first_step) - 1),
        machines=Machine.zeros(graph.num_machines),
        direction=np.ones(1, np.int64),
        order=order,
        trial=trial,
        spare=spare,
        counts=np.zeros(count + 1, np.uint32),
        best_option=np.zeros(count, np.int64),
        best_sequence=np.zeros(count, np.int64),
        setups=graph.setups or no_setups(len(source) + graph.num_machines) if has_lags else None,
    )
    steps, first = columns(items.steps)[:count], graph.first_option[:-1]
    steps.job, steps.release, steps.option = nodes.job[:count], nodes.release[:count], first
    steps.duration, steps.wait = source.duration[first], source.wait[first]
    steps.machine = source.machine[first]
    columns(items.steps).option[count:] = len(source) + np.arange(graph.num_machines)
    options, jobs, machines = columns(items.options), columns(items.jobs), columns(items.machines)
    options.duration, options.machine = source.duration, source.machine
    jobs.first, jobs.last, jobs.cut = graph.first_step[:-1], graph.first_step[1:] - 1, KEPT
    jobs.release, jobs.delivery = nodes.release[jobs.first], nodes.delivery[jobs.last]
    machines.opens = nodes.head[count:][: len(machines)]
    machines.closes = nodes.delivery[count + len(machines) : -1]
    return items


@inner
def load(items: StepList, option: IntArray, sequence: IntArray) -> None:
    """Take these options, and this order of all steps. The list must not be mirrored."""
    for step in range(len(sequence)):
        choose(items, items.steps[step], option[step])
        items.order[step] = sequence[step]


@inline
def choose(items: StepList, step: Step, option: int) -> None:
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
def wait_after(setups: Setups | None, step: Step) -> int:
    """The least wait between `step` and its job's next one."""
    return 0 if setups is None else int(step.wait)


@inline
def earliest_start(
    setups: Setups | None, step: Step, option: int, job: Job, machine: Machine
) -> int:
    """When `step` could start as `option`, if it were passed next."""
    start = max(job.time, machine.time + setup_time(setups, machine.option, option))
    return int(start if setups is None else max(start, step.release))


@inline
def append(items: StepList, step: Step) -> int:
    """Pass `step`, as early as it can start, and return its end."""
    job, machine = items.jobs[step.job], items.machines[step.machine]
    end = earliest_start(items.setups, step, step.option, job, machine) + step.duration
    job.time, machine.time = end + wait_after(items.setups, step), end
    _note_option(items.setups, machine, step)
    return int(end)


@inline
def _note_option(setups: Setups | None, machine: Machine, step: Step) -> None:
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
