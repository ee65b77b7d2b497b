"""What a job waits for. Every tick in which it is not being processed gets one cause.

Before a step, the job first waits for what the shop demands of it: a least wait, the step's own
release, other jobs. From then on, the state of the step's machine is the cause, and where that is
idle, a resource of which too little is free, or a buffer that the job must pass through.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from enum import Enum, auto
from functools import cache

import numpy as np

from blockshop.instances.arcs import still_held
from blockshop.instances.arrays import NEVER
from blockshop.reports import wording
from blockshop.reports.periods import Periods
from blockshop.reports.timeline import Timeline


class Cause(Enum):
    BUSY = auto()
    BLOCKED = auto()
    SETUP = auto()
    CLOSED = auto()
    RESOURCE = auto()
    BUFFER = auto()
    LEAST_WAIT = auto()
    MATERIAL = auto()
    ASSEMBLY = auto()
    FIXED = auto()
    PAST = auto()
    OPENING = auto()
    NEXT_STEPS = auto()
    PLANNED = auto()


# What a job waits for if there is one subject, such as a machine, and if there are several.
_WORDS = {
    Cause.BUSY: ("{}, which was busy with other jobs", "machines that were busy, above all {}"),
    Cause.BLOCKED: (
        "{}, which finished jobs were blocking",
        "machines that finished jobs were blocking, above all {}",
    ),
    Cause.SETUP: ("set-ups on {}", "set-ups, above all on {}"),
    Cause.CLOSED: ("{}, which was closed", "machines that were closed, above all {}"),
    Cause.RESOURCE: ("{}, of which too few were free", "people or tools, above all {}"),
    Cause.BUFFER: ("a place in {}", "places in buffers, above all in {}"),
    Cause.LEAST_WAIT: ("the least wait after {}", "its least waits, above all that after {}"),
    Cause.MATERIAL: ("the release of its step on {}", "its steps' releases, above all on {}"),
    Cause.ASSEMBLY: ("job {} to end", "other jobs to end, above all {}"),
    Cause.FIXED: ("its fixed start on {}", "its fixed starts, above all that on {}"),
    Cause.PAST: ("now, as it had not begun on {}", "now, as it had not begun on {}"),
    Cause.OPENING: (
        "a long enough stretch of open time on {}",
        "long enough stretches of open time, above all on {}",
    ),
    Cause.NEXT_STEPS: (
        "a start on {} from which it could go on in time",
        "starts from which it could go on in time, above all on {}",
    ),
    Cause.PLANNED: ("its turn on {}, which stood idle", "its turn on idle machines, above all {}"),
}

Waits = dict[Cause, Counter[str]]  # in ticks, by cause and then by machine, resource or job


class WaitFinder:
    """`new_jobs` came with a replanning, so they wait only from `now` on."""

    def __init__(self, timeline: Timeline, new_jobs: Collection[str] = ()) -> None:
        self._timeline, self._new_jobs = timeline, set(new_jobs)
        schedule = self._schedule = timeline.schedule
        instance = self._instance = timeline.instance
        self._own_hold = still_held(instance, schedule.option)
        self._needs: dict[int, tuple[tuple[int, int], ...]] = defaultdict(tuple)
        for step, resource, amount in instance.needs.tolist():
            self._needs[step] += ((resource, amount),)
        self._predecessors = defaultdict(list)
        for step, job in instance.after.tolist():
            self._predecessors[step].append(job)
        self._obstacles = cache(self._find_obstacles)

    def available_from(self, job: int) -> int:
        instance = self._instance
        is_new = instance.jobs[job] in self._new_jobs
        first_start = self._schedule.start[instance.first_step[job]]
        return int(max(instance.release[job], min(instance.now * is_new, first_start)))

    def waits_of(self, job: int) -> Waits:
        instance, schedule = self._instance, self._schedule
        waits: Waits = defaultdict(Counter)
        ready, before, least = self.available_from(job), "", 0
        for step in instance.steps_of(job):
            if self._timeline.stays[step]:
                least += int(instance.min_wait[step] + instance.duration[schedule.option[step]])
                continue
            found = [(Cause.LEAST_WAIT, before, least), *self._waits_at(step, ready + least)]
            for cause, subject, time in found:
                if time > 0:
                    waits[cause][subject] += time
            before = instance.machines[schedule.machine[step]]
            ready, least = int(schedule.end[step]), int(instance.min_wait[step])
        return waits

    def _waits_at(self, step: int, ready: int) -> Iterator[tuple[Cause, str, int]]:
        instance, schedule = self._instance, self._schedule
        machine, start = int(schedule.machine[step]), int(schedule.start[step])
        name = instance.machines[machine]
        yield Cause.CLOSED, name, int(self._timeline.paused[step])
        demands = [
            (int(schedule.end[instance.last_step[job]]), Cause.ASSEMBLY, instance.jobs[job])
            for job in self._predecessors.get(step, ())
        ]
        demands.append((int(instance.step_release[step]), Cause.MATERIAL, name))
        until, cause, subject = max(demands, key=lambda demand: demand[0])
        yield cause, subject, until - ready
        if (ready := max(ready, until)) >= start:
            return
        obstacles, idle = self._obstacles(machine, self._needs[step], bool(self._own_hold[step]))
        for cause, subject, periods in obstacles:
            yield cause, subject, periods.length_within(ready, start)
        if self._timeline.stays[step - 1] and ready < schedule.start[step - 1]:
            place, entry = schedule.machine[step - 1], int(schedule.start[step - 1])
            buffer = instance.groups[place] or instance.machines[place]
            yield Cause.BUFFER, buffer, idle.length_within(ready, entry)
            ready = entry
        if instance.fixed_start[step] < 0 and ready < instance.now:
            yield Cause.PAST, name, idle.length_within(ready, instance.now)
            ready = instance.now
        yield self._reason_to_idle(step, ready), name, idle.length_within(ready, start)

    def _find_obstacles(
        self, machine: int, needs: tuple[tuple[int, int], ...], is_own_hold: bool
    ) -> tuple[list[tuple[Cause, str, Periods]], Periods]:
        """Disjoint periods in which a step cannot start on this machine, and the remaining time."""
        timeline, name = self._timeline, self._instance.machines[machine]
        causes = Cause.BUSY, Cause.BLOCKED, Cause.SETUP, Cause.CLOSED
        candidates = [(c, name, p) for c, p in zip(causes, timeline.states[machine], strict=True)]
        if is_own_hold:
            del candidates[:-1]
        for resource, amount in needs:
            usage = timeline.resources[resource]
            candidates.append((Cause.RESOURCE, usage.name, usage.short_of(amount)))
        obstacles, idle = [], Periods.of([0], [timeline.makespan])
        for cause, subject, periods in candidates:
            obstacles.append((cause, subject, periods & idle))
            idle -= periods
        return obstacles, idle

    def _reason_to_idle(self, step: int, ready: int) -> Cause:
        instance, schedule = self._instance, self._schedule
        if instance.fixed_start[step] >= instance.now:
            return Cause.FIXED
        closed = self._timeline.closed_time[schedule.machine[step]]
        start = int(schedule.start[step])
        if closed.stop.length_within(ready, start) or closed.empty.length_within(ready, start):
            return Cause.OPENING
        is_limited = instance.longest_wait[schedule.option[step]] < NEVER
        return Cause.NEXT_STEPS if is_limited else Cause.PLANNED


def explain_late_jobs(timeline: Timeline, new_jobs: Collection[str] = ()) -> dict[int, str]:
    """A sentence or two for each late job, the latest first."""
    instance = timeline.instance
    lateness = np.where(instance.has_due, timeline.schedule.completion - instance.due, 0)
    late = np.argsort(-lateness, kind="stable")[: np.count_nonzero(lateness > 0)].tolist()
    finder = WaitFinder(timeline, new_jobs)
    return {job: _explain(timeline, finder.waits_of(job), int(lateness[job])) for job in late}


def _explain(timeline: Timeline, waits: Waits, lateness: int) -> str:
    instance = timeline.instance
    total = sum(subjects.total() for subjects in waits.values())
    if not total:
        return "It never waits: its steps take longer than its due date allows."
    cause, subjects = max(waits.items(), key=lambda item: item[1].total())
    name = subjects.most_common(1)[0][0]
    is_machine = cause not in (Cause.RESOURCE, Cause.BUFFER, Cause.ASSEMBLY)
    what = _WORDS[cause][len(subjects) > 1].format(wording.machine(name) if is_machine else name)
    part, whole = (wording.duration(instance, time) for time in (subjects.total(), total))
    if subjects.total() == total:
        sentence = f"It waited {whole} for {what}."
    else:
        how = "mostly" if 2 * subjects.total() > total else "longest"
        sentence = f"It waited {how} for {what} ({part} of {whole})."
    return sentence + " It would be late even without any wait." * (lateness > total)
