"""The changes after a replanning, as the rows that the page and the workbook list."""

from typing import NamedTuple

from blockshop.reports import wording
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
    became_late: bool = False


def changes_of(result: Result | Front | Schedule) -> Changes | None:
    return result.changes if isinstance(result, Result) else None


def changed_jobs(changes: Changes, schedule: Schedule) -> list[ChangedJob]:
    """Jobs that became late come first, then new and cancelled ones, then the most delayed."""
    instance, completion = schedule.instance, schedule.completion.tolist()
    index = {name: job for job, name in enumerate(instance.jobs)}
    ticks = instance.scale.ticks
    old_ends = {each.job: each.end for each in sorted(changes.earlier, key=lambda each: each.end)}
    rows = [
        ChangedJob(name, index[name], None, completion[index[name]], "new")
        for name in changes.added
    ]
    rows += [
        ChangedJob(name, None, round(old_ends[name] * ticks), None, "cancelled or gone")
        for name in changes.cancelled
    ]
    for name, old_end, _, became_late in changes.jobs:
        before, after = round(old_end * ticks), completion[index[name]]
        shift = wording.duration(instance, abs(after - before))
        words = f"{shift} {'later' if after > before else 'earlier'}" + ", now late" * became_late
        rows.append(ChangedJob(name, index[name], before, after, words, became_late))
    return sorted(rows, key=lambda row: not row.became_late)


def moved_steps(changes: Changes, schedule: Schedule) -> dict[int, Operation]:
    """By step, the earlier plan's operations that have changed their machine or their turn."""
    earlier = {each[:2]: each for each in changes.moved}
    steps = enumerate(schedule.operations)
    return {step: earlier[each[:2]] for step, each in steps if each[:2] in earlier}


def describe_changes(changes: Changes) -> str:
    """The counts in a sentence, and then what had to be adjusted in the past."""
    counts = {
        "New jobs": changes.added,
        "Cancelled": changes.cancelled,
        "Jobs that end later": changes.later,
        "Jobs that end earlier": changes.earlier_jobs,
        "Became late": changes.became_late,
    }
    parts = [f"{label}: {len(jobs):,}." for label, jobs in counts.items() if jobs]
    moved = wording.count(len(changes.moved), "operation")
    parts = parts or ["Every job ends as planned."]
    return " ".join([*parts, f"{moved} moved to another machine or place in the queue."])
