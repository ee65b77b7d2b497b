"""Where the past breaks the shop's rules, and the limits that it has put out of reach."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from blockshop.instances.buffers import buffer_stays
from blockshop.instances.calendars import Closure
from blockshop.schedules.checker.wording import length_text
from blockshop.schedules.schedule import Schedule


class Breach(NamedTuple):
    """A limit that counts from a booked step, and is exceeded.

    Attributes:
        job: The job's name.
        step: The booked step's place in its job, from 1.
        kind: "max-wait" for the wait after that step, or "latest-end".
        amount: By how much the limit is exceeded, in the shop's unit.
    """

    job: str
    step: int
    kind: str
    amount: float


def breaches_of(schedule: Schedule) -> tuple[Breach, ...]:
    shop, found = schedule.instance, []
    for step in np.flatnonzero(shop.has_begun).tolist():
        job = shop.job_of[step]
        if not shop.steps_left[step]:
            kind, excess = "latest-end", schedule.completion[job] - shop.latest_end[job]
        elif not shop.has_begun[step + 1]:
            wait = schedule.start[step + 1] - schedule.end[step]
            kind, excess = "max-wait", wait - shop.longest_wait[schedule.option[step]]
        else:
            continue
        if excess > 0:
            place = int(step - shop.first_step[job]) + 1
            found.append(Breach(shop.jobs[job], place, kind, shop.scale.to_user(excess)))
    return tuple(found)


def notes_on_past(schedule: Schedule) -> tuple[str, ...]:
    """A sentence for each breach, and then for each entered booking that contradicts the shop."""
    shop = schedule.instance
    if not shop.bookings:
        return ()
    notes = []
    for job, place, kind, amount in breaches_of(schedule):
        name = shop.step_name(shop.first_step[shop.jobs.index(job)] + place - 1)
        limit = "longest wait after" if kind == "max-wait" else "latest end of"
        excess = length_text(shop, shop.scale.from_user(amount))
        notes.append(f"the {limit} {name} is exceeded by {excess}")
    is_entered = shop.has_begun & ~buffer_stays(shop)
    is_entered[[step for step, each in shop.bookings.items() if each.assumed]] = False
    found = [*_of_steps(schedule), *_of_machines(schedule), *_of_resources(schedule)]
    for step, cause in sorted(found, key=lambda each: schedule.start[each[0]]):
        if is_entered[step]:
            machine, start = shop.bookings[step].machine, shop.scale.text(schedule.start[step])
            notes.append(f"{shop.step_name(step)} began on {machine!r} at {start}, {cause}")
    return tuple(notes)


def _of_steps(schedule: Schedule) -> Iterator[tuple[int, str]]:
    shop, start, end = schedule.instance, schedule.start.tolist(), schedule.end.tolist()
    for step in np.flatnonzero(shop.has_begun).tolist():
        begin, calendar = start[step], shop.calendars[schedule.machine[step]]
        release = max(shop.step_release[step], shop.release[shop.job_of[step]])
        if (step, shop.bookings[step].machine) in shop.unlisted:
            yield step, "but the step does not list that machine"
        if 0 < release > begin:
            yield step, f"before its release at {shop.scale.text(release)}"
        if begin >= 0 and not calendar.open_between(begin, begin + 1):
            yield step, "while the machine was closed"
        elif begin >= 0 and calendar.only(Closure.STOP, Closure.EMPTY).open_between(
            begin, end[step]
        ) < (end[step] - begin):
            yield step, "and runs across a period in which it may not pause"
        if step > shop.first_step[shop.job_of[step]]:
            wait, least = begin - end[step - 1], shop.min_wait[step - 1]
            if wait < least:
                yield step, f"{length_text(shop, least - wait)} too soon after its step before"
            elif (excess := wait - shop.longest_wait[schedule.option[step - 1]]) > 0:
                yield step, f"{length_text(shop, excess)} later than its longest wait allows"
    for step, job in shop.after.tolist():
        if start[step] < schedule.completion[job]:
            yield step, f"before job {shop.jobs[job]!r}, which it waits for, had ended"


def _of_machines(schedule: Schedule) -> Iterator[tuple[int, str]]:
    shop, setup = schedule.instance, schedule.needed_setup
    for calendar, queue in zip(shop.calendars, schedule.sequences, strict=True):
        for before, step in pairwise(queue[shop.has_begun[queue]].tolist()):
            freed, start = int(schedule.freed[before]), int(schedule.start[step])
            if freed > start and shop.job_of[before] != shop.job_of[step]:
                yield step, f"while {shop.step_name(before)} still held the machine"
            elif (
                freed <= start and (short := setup[step] - calendar.open_between(freed, start)) > 0
            ):
                yield step, f"{length_text(shop, short)} before its set-up could have ended"


def _of_resources(schedule: Schedule) -> Iterator[tuple[int, str]]:
    shop = schedule.instance
    needs = shop.needs[shop.has_begun[shop.needs[:, 0]]]
    for resource in np.unique(needs[:, 1]).tolist():
        steps, _, amount = needs[needs[:, 1] == resource].T
        start, end = schedule.start[steps], schedule.end[steps]
        for step, time in zip(steps.tolist(), start.tolist(), strict=True):
            if amount[(start <= time) & (time < end)].sum() > shop.capacity[resource]:
                yield step, f"when more {shop.resources[resource]!r} were in use than the shop has"
