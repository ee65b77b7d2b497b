"""Every figure and sentence of the page, as data for its scripts. Times are in ticks."""

from datetime import UTC
from typing import Any

import numpy as np

from blockshop.instances.arrays import IntArray
from blockshop.instances.buffers import step_numbers
from blockshop.instances.rules import Rule
from blockshop.instances.time_scale import SECONDS_PER_UNIT
from blockshop.planning.lateness.reasons import Reasons
from blockshop.reports import wording
from blockshop.reports.analysis import job_summaries, machine_loads
from blockshop.reports.changes import changed_jobs, changes_of, describe_changes, moved_steps
from blockshop.reports.closed_time import ClosedTime
from blockshop.reports.flow import ChartRow, chart_rows
from blockshop.reports.notes import BREACHES, notes_by_title, pins_of
from blockshop.reports.page.figures import describe_chain, figures
from blockshop.reports.palette import JOB_COLOURS, RAMP
from blockshop.reports.reasons import describe_news, explain_late_jobs, main_causes
from blockshop.reports.steps import (
    changeovers_in_words,
    needs_in_words,
    pinned_steps,
    statuses_in_words,
)
from blockshop.reports.timeline import Timeline, Usage, shown_period
from blockshop.schedules.changes import Changes
from blockshop.schedules.graph import critical_chain
from blockshop.schedules.objectives import Objective
from blockshop.schedules.results import Front, Result
from blockshop.schedules.schedule import Schedule

_STEPS_AT_A_GLANCE = 400


def page_content(result: Result | Front) -> dict[str, Any]:
    instance, changes = result.instance, changes_of(result)
    if isinstance(result, Front):
        schedules, objectives = result.schedules, result.objectives
        search = {"front": result.points}
    else:
        schedules, objectives = (result.schedule,), result.priorities
        last = [(result.seconds, result.value, result.lower_bound)] if result.trace else []
        search = {"trace": [*result.trace, *last]}
    # One period for all plans, so that a front's schedules compare by eye.
    period, rows = shown_period(schedules), chart_rows(instance)
    timelines = [Timeline(schedule, period[1]) for schedule in schedules]
    reasons = [Reasons(schedule, changes) for schedule in schedules]
    return {
        **search,
        **_plant(timelines[0]),
        "objectives": [wording.axis_title(instance, each) for each in objectives],
        "scale": _scale(max(schedules, key=lambda each: each.makespan)),
        "period": period,
        "firstView": _first_view(schedules[0], period),
        "jobs": wording.labels(instance.jobs),
        "machines": wording.labels(instance.machines),
        "rows": [row._asdict() for row in rows],
        "firstStep": instance.first_step.tolist(),
        "jobOf": instance.job_of.tolist(),
        "rules": [wording.describe_rule(rule) for rule in Rule],
        "statuses": statuses_in_words(schedules[0], pins_of(result)),
        "pinned": [*pinned_steps(instance, pins_of(result))],
        "notes": [
            (title, title == BREACHES, notes) for title, notes in notes_by_title(result).items()
        ],
        "jobColours": JOB_COLOURS,
        "ramp": RAMP,
        "changes": _changes(changes, reasons[0]) if changes else None,
        "plans": [_plan(*each, objectives, rows) for each in zip(timelines, reasons, strict=True)],
    }


def _first_view(schedule: Schedule, period: tuple[int, int]) -> tuple[int, int]:
    """A large plant's layers blur when it is seen whole, so its chart opens on what comes next."""
    instance, (first, last) = schedule.instance, period
    if instance.is_classic or instance.num_steps <= 3 * _STEPS_AT_A_GLANCE:
        return period
    starts = np.sort(schedule.start)
    # A tenth of the view is the past, so that the line of now shows.
    begin = max(0, int(np.searchsorted(starts, instance.now)) - _STEPS_AT_A_GLANCE // 10)
    begin = min(begin, len(starts) - _STEPS_AT_A_GLANCE - 1)
    left = int(starts[begin]) if begin else first
    return left, min(max(int(starts[begin + _STEPS_AT_A_GLANCE]), left + 1), last)


def _scale(longest: Schedule) -> dict[str, Any]:
    instance, scale = longest.instance, longest.instance.scale
    clock = None
    if scale.origin and scale.unit and wording.finish_time(longest):
        # Passed off as UTC, so that the reader's time zone does not move the shop's clock.
        origin = scale.origin.replace(tzinfo=UTC).timestamp()
        clock = {"origin": origin, "secondsPerTick": SECONDS_PER_UNIT[scale.unit] / scale.ticks}
    return {
        "ticks": scale.ticks,
        "decimals": wording.decimals(instance) + 1,
        "unit": wording.unit_of(instance),
        "clock": clock,
    }


def _plant(timeline: Timeline) -> dict[str, Any]:
    """What is the same in all plans. Machines with one calendar share its entry."""
    instance, common = timeline.instance, timeline.common_closed_time
    distinct = dict.fromkeys(each for each in (*timeline.closed_time, common) if each.closed)
    index = {each: number for number, each in enumerate(distinct)}
    return {
        "stepNumber": np.where(timeline.stays, 0, step_numbers(instance)).tolist(),
        "calendars": [_calendar(each) for each in distinct],
        "calendarOf": [index.get(each) for each in timeline.closed_time],
        "commonCalendar": index.get(common),
        "now": instance.now,
        "fixed": np.flatnonzero(instance.is_settled).tolist(),
        "needs": needs_in_words(instance),
        "users": [None] * len(timeline.buffers) + [u.steps.tolist() for u in timeline.resources],
    }


def _calendar(time: ClosedTime) -> dict[str, Any]:
    return {kind: (each.start.tolist(), each.end.tolist()) for kind, each in time._asdict().items()}


def _changes(changes: Changes, reasons: Reasons) -> dict[str, Any]:
    schedule = reasons.schedule
    jobs, ticks = changed_jobs(changes, reasons), schedule.instance.scale.ticks
    return {
        "summary": describe_changes(changes, schedule),
        "news": describe_news(reasons),
        "jobs": [job._asdict() for job in jobs],
        "earlierEnds": {job.job: job.before for job in jobs if job.job is not None},
        "moved": [
            (step, earlier.machine, earlier.start * ticks)
            for step, earlier in moved_steps(changes, schedule).items()
        ],
    }


def _plan(
    timeline: Timeline,
    reasons: Reasons,
    objectives: tuple[Objective, ...],
    rows: list[ChartRow],
) -> dict[str, Any]:
    schedule, instance = timeline.schedule, timeline.instance
    by_machine, jobs = machine_loads(timeline), job_summaries(schedule)
    loads = [by_machine[row.machines[0]] for row in rows if row.usage is None]
    chain = critical_chain(schedule, objectives[0])
    critical = [step for step in chain.worked if not timeline.stays[step]]

    def if_setups(times: IntArray) -> list[int] | None:
        return times.tolist() if instance.has_setups else None

    return {
        "machine": schedule.machine.tolist(),
        "order": schedule.machine_order.tolist(),
        "start": schedule.start.tolist(),
        "end": schedule.end.tolist(),
        "freed": schedule.freed.tolist(),
        "setup": if_setups(schedule.setup),
        "setupStart": if_setups(schedule.setup_start),
        "changeovers": changeovers_in_words(schedule),
        "hasPauses": bool(timeline.paused.any()),
        "rule": instance.rule[schedule.option].tolist(),
        "makespan": timeline.makespan,
        "loads": [load._asdict() | {"shares": load.shares} for load in loads],
        "usages": [_usage(usage) for usage in (*timeline.buffers, *timeline.resources)],
        "jobs": [job._asdict() for job in jobs],
        "late": [*explain_late_jobs(reasons).items()],
        "causes": main_causes(reasons),
        "critical": critical,
        "criticalNote": describe_chain(instance, chain, len(critical), objectives[0]),
        "figures": figures(timeline, objectives, loads, jobs),
    }


def _usage(usage: Usage) -> dict[str, Any]:
    return {
        "name": usage.name,
        "capacity": usage.capacity,
        "times": usage.times.tolist(),
        "levels": usage.levels.tolist(),
        "peak": usage.peak,
        "share": usage.share,
        "fullShare": usage.full_share,
    }
