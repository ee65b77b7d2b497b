"""The changes after a replanning, as the rows that the page and the workbook list."""

from typing import NamedTuple

import numpy as np

from blockshop.instances.buffers import buffer_stays
from blockshop.planning.lateness.reasons import Reasons
from blockshop.reports import wording
from blockshop.reports.reasons import describe_cause
from blockshop.schedules.changes import Changes
from blockshop.schedules.results import Front, Result
from blockshop.schedules.schedule import Operation, Schedule


class ChangedJob(NamedTuple):
    """Ends are in ticks. A new job has no end `before`, and a cancelled one none `after`."""

    name: str
    job: int | None
    before: int | None
    after: int | None
    words: str
    became_late: bool = False  # or is new and late
    why: str = ""  # of a later end


def changes_of(result: Result | Front | Schedule) -> Changes | None:
    return result.changes if isinstance(result, Result) else None


def changed_jobs(changes: Changes, reasons: Reasons) -> list[ChangedJob]:
    """Jobs that are newly late come first, then new and cancelled ones, then the most delayed."""
    instance, completion = reasons.schedule.instance, reasons.schedule.completion.tolist()
    index = {name: job for job, name in enumerate(instance.jobs)}
    ticks = instance.scale.ticks
    old_ends = {each.job: each.end for each in sorted(changes.earlier, key=lambda each: each.end)}
    rows = []
    for name in changes.added:
        job, is_late = index[name], name in changes.added_late
        lateness = wording.duration(instance, completion[job] - instance.due[job])
        words = "new" + f", {lateness} late" * is_late
        rows.append(ChangedJob(name, job, None, completion[job], words, is_late))
    rows += [
        ChangedJob(name, None, round(old_ends[name] * ticks), None, "cancelled or gone")
        for name in changes.cancelled
    ]
    for name, old_end, _, became_late in changes.jobs:
        before, after = round(old_end * ticks), completion[index[name]]
        shift = wording.duration(instance, abs(after - before))
        words = f"{shift} {'later' if after > before else 'earlier'}" + ", now late" * became_late
        why = ""
        if after > before:
            cause = reasons.change_behind(index[name])
            why = describe_cause(reasons, cause) if cause else "other work having moved"
        rows.append(ChangedJob(name, index[name], before, after, words, became_late, why))
    return sorted(rows, key=lambda row: not row.became_late)


def moved_steps(changes: Changes, schedule: Schedule) -> dict[int, Operation]:
    """By step, the earlier plan's operations that have changed their machine or their turn."""
    earlier = {each[:2]: each for each in changes.moved}
    steps = np.flatnonzero(~buffer_stays(schedule.instance)).tolist()
    keys = ((step, schedule.operations[step][:2]) for step in steps)
    return {step: earlier[key] for step, key in keys if key in earlier}


def describe_changes(changes: Changes, schedule: Schedule) -> str:
    """How many jobs and operations have changed, in two sentences."""
    groups = (
        (changes.later, "ends later", "end later"),
        (changes.earlier_jobs, "ends earlier", "end earlier"),
        (changes.became_late, "became late", "became late"),
        ({*changes.added} - {*changes.added_late}, "is new", "are new"),
        (changes.added_late, "is new and late", "are new and late"),
        (changes.cancelled, "is gone", "are gone"),
    )
    parts = [
        f"{wording.count(len(jobs), 'job')} {one if len(jobs) == 1 else several}"
        for jobs, one, several in groups
        if jobs
    ]
    moved = wording.count(len(moved_steps(changes, schedule)), "operation")
    return (
        f"{', '.join(parts) or 'Every job ends as planned'}. "
        f"{moved} moved to another machine or place in the queue."
    )
