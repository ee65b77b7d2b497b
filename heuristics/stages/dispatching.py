"""From a job order to a schedule of a line of stages with blocking, set-ups or waits.

Jobs enter in that order, and wait for each later stage in a queue, sorted by arrival. Serving a
queue places the job and machine that can start first, with a charge for slow machines.
If another job still holds that machine, the queue in which the holder waits is served first. That
queue is further down the line, so nothing deadlocks.

A step with a longest wait holds its machine until the next step is placed, which may push it later.
"""

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, kernel
from blockshop.heuristics.kernels.records import as_int
from blockshop.heuristics.kernels.setups import Setups, setup_between
from blockshop.heuristics.stages.decoding import JOB_BITS, JOB_MASK
from blockshop.heuristics.stages.queues import NOBODY, Progress, Queue, QueuedLine
from blockshop.instances.arrays import NEVER, IntArray

_AT_ONCE = -1  # the arrival of a job that may not wait, which puts it first in its queue
_IDLE_BITS = 16  # a rank is a time, followed by these bits for the idle time
_MOST_IDLE = (1 << _IDLE_BITS) - 1


@kernel
def dispatch(line: QueuedLine, order: IntArray, to_the_end: bool) -> None:
    """Let the jobs of `order` follow those of `line.fixed`, and update `line.progress`.

    Unless `to_the_end`, jobs stay in their queues if a later job might still arrive before them.
    """
    progress = line.progress
    _restore(progress, line.fixed)
    for number in order:
        job, last_entry = progress.jobs[number], progress.last_entry[0]
        first = line.steps[job.first_step]
        job.step = job.first_held = job.first_step
        job.ready, stage = first.not_before, as_int(first.stage)
        # A job that skips the first stage keeps its place in the order.
        _enqueue(progress, stage, max(job.ready, last_entry) << JOB_BITS | number)
        while job.step == job.first_step:
            _serve(line, stage)
        if stage == 0:
            progress.last_entry[0] = first.start
    for stage in range(len(progress.queues)):
        queue, waiting = progress.queues[stage], progress.waiting[stage]
        while queue.first < queue.end and (
            to_the_end or waiting[queue.first] >> JOB_BITS <= progress.last_entry[0]
        ):
            _serve(line, stage)


@inline
def completion_keys(line: QueuedLine, keys: IntArray) -> None:
    """Fill `keys` with each job and its completion, which is an estimate if it was left out."""
    mean_free = 0.5
    for machine in range(len(line.share)):
        mean_free += line.share[machine] * line.progress.machines[machine].free
    for job in range(len(keys)):
        tail = line.tail[job]
        end = line.progress.jobs[job].ready if tail == NEVER else as_int(mean_free) + tail
        keys[job] = end << JOB_BITS | job


@inline
def _restore(progress: Progress, fixed: Progress) -> None:
    """Jobs outside the queues need no copy: they have ended, or are set when they enter."""
    progress.last_entry[0] = fixed.last_entry[0]
    for machine in range(len(fixed.machines)):
        progress.machines[machine] = fixed.machines[machine]
    for stage in range(len(fixed.queues)):
        queue = progress.queues[stage] = fixed.queues[stage]
        for place in range(queue.first, queue.end):
            key = progress.waiting[stage, place] = fixed.waiting[stage, place]
            progress.jobs[key & JOB_MASK] = fixed.jobs[key & JOB_MASK]


@inline
def _enqueue(progress: Progress, stage: int, key: int) -> None:
    queue, waiting = progress.queues[np.uint64(stage)], progress.waiting[np.uint64(stage)]
    place, one = np.uint64(queue.end), np.uint64(1)
    while place > queue.first and waiting[place - one] > key:
        waiting[place] = waiting[place - one]
        place -= one
    waiting[place] = key
    queue.end += 1


@inline
def _serve(line: QueuedLine, stage: int) -> None:
    """Place a job that waits for `stage`, after those that are in its way."""
    progress, depth = line.progress, 0
    while depth >= 0:
        queue, waiting = progress.queues[np.uint64(stage)], progress.waiting[np.uint64(stage)]
        place, option, start = _choose(line, line.setups, queue, waiting)
        number = progress.machines[line.options[np.uint64(option)].machine].holder
        if number == NOBODY:
            number = waiting[np.uint64(place)] & JOB_MASK
            for later in range(place, queue.first, -1):
                waiting[later] = waiting[later - 1]
            queue.first += 1
            if _place(line, number, option, start):
                depth -= 1
                stage = line.stack[max(depth, 0)]
                continue
        else:
            line.stack[depth] = stage
            depth += 1
        stage = as_int(line.steps[progress.jobs[np.uint64(number)].step].stage)


@inline
def _choose(
    line: QueuedLine, setups: Setups | None, queue: Queue, waiting: IntArray
) -> tuple[int, int, int]:
    """The best place in the queue, its option and its start. Ties leave the least idle time."""
    chosen, least = (0, 0, 0), 2**62
    candidates = 1 if waiting[queue.first] >> JOB_BITS == _AT_ONCE else line.candidates
    for place in range(queue.first, min(queue.end, queue.first + candidates)):
        job = line.progress.jobs[np.uint64(waiting[np.uint64(place)] & JOB_MASK)]
        if job.ready << _IDLE_BITS >= least:
            break
        step = line.steps[job.step]
        for number in range(step.first_option, step.end_option):
            option = line.options[number]
            machine = line.progress.machines[option.machine]
            free = machine.free
            if setups is not None:
                free += setup_between(setups, machine.last, number)
            start = max(job.ready, free)
            rank = ((start + option.charge) << _IDLE_BITS) + min(start - free, _MOST_IDLE)
            if rank < least:
                chosen, least = (as_int(place), as_int(number), start), rank
    return chosen


@inline
def _place(line: QueuedLine, number: int, chosen: int, start: int) -> bool:
    """Place the next step of job `number`. Return whether the job may then wait."""
    job, option = line.progress.jobs[np.uint64(number)], line.options[np.uint64(chosen)]
    step, machine = line.steps[job.step], line.progress.machines[option.machine]
    step.option, step.start = chosen, start
    machine.free = step.end = step.least_end = start + option.duration
    machine.holder, machine.last = number, chosen
    if option.longest_wait == NEVER:
        _free_machines(line, number)
    job.step += 1
    job.ready = step.end + step.min_wait
    may_wait = option.longest_wait > step.min_wait
    if job.step < job.end_step:
        following = line.steps[job.step]
        job.ready = max(job.ready, following.not_before)
        arrival = job.ready if may_wait else _AT_ONCE
        _enqueue(line.progress, as_int(following.stage), arrival << JOB_BITS | number)
    return bool(may_wait)


@inline
def _free_machines(line: QueuedLine, number: int) -> None:
    """Make the job's starts final, up to the step just placed, and free what that decides."""
    job, steps = line.progress.jobs[np.uint64(number)], line.steps
    placed, first_held = as_int(job.step), as_int(job.first_held)
    job.first_held = placed + 1
    for index in range(placed, first_held - 1, -1):
        step = steps[np.uint64(index)]
        option = line.options[step.option]
        machine = line.progress.machines[option.machine]
        if option.longest_wait != NEVER:
            step.end = max(step.least_end, steps[index + 1].start - option.longest_wait)
            step.start = step.end - option.duration
        if option.ref > placed:
            job.first_held = index
        elif machine.holder == number:
            ref = steps[option.ref]
            machine.free, machine.holder = ref.end if option.at_end else ref.start, NOBODY
