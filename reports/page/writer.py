"""One HTML file that shows a result or a front, and works offline.

This module works out every figure and sentence. The scripts in `assets` draw them.
"""

import json
from datetime import UTC
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.instances.time_scale import SECONDS_PER_UNIT
from blockshop.reports import wording
from blockshop.reports.analysis import JobSummary, MachineLoad, job_summaries, machine_loads
from blockshop.reports.flow import flow_order
from blockshop.reports.palette import COLOURS, JOB_COLOURS, RAMP
from blockshop.schedules.graph import Chain, critical_chain
from blockshop.schedules.objectives import Objective
from blockshop.schedules.results import Front, Result
from blockshop.schedules.schedule import Schedule

_SCRIPTS = ("elements", "time", "gantt", "viewer", "charts", "tables", "page")


def write_page(result: Result | Front, path: Path) -> None:
    page = Template(_asset("page.html")).substitute(
        name=escape(result.instance.name),
        size=wording.describe_size(result.instance),
        headline=wording.headline(result),
        proof=wording.proof(result),
        run=escape(_describe_run(result)),
        colours=" ".join(f"--{name}: {colour};" for name, colour in COLOURS.items()),
        style=_asset("page.css"),
        # Without a "<", no name can end the element that holds the data.
        data=json.dumps(_content(result), separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def _asset(name: str) -> str:
    return (files("blockshop.reports.page") / "assets" / name).read_text(encoding="utf-8")


def _describe_run(result: Result | Front) -> str:
    checked = "Checked by blockshop against every rule of the shop."
    if not result.seconds:
        return checked
    ending = ", then interrupted" * result.interrupted
    return f"{checked} Method {result.method}, seed {result.seed}, {result.seconds:.1f} s{ending}."


def _content(result: Result | Front) -> dict[str, Any]:
    instance = result.instance
    if isinstance(result, Front):
        schedules, objectives = result.schedules, result.objectives
        search = {"front": result.points}
    else:
        schedules, objectives = (result.schedule,), (result.objective,)
        last = [(result.seconds, result.value, result.lower_bound)] if result.trace else []
        search = {"trace": [*result.trace, *last]}
    return search | {
        "objectives": [wording.axis_title(instance, each) for each in objectives],
        "scale": _scale(max(schedules, key=lambda each: each.makespan)),
        "jobs": wording.labels(instance.jobs),
        "machines": wording.labels(instance.machines),
        "flowOrder": flow_order(instance),
        "firstStep": instance.first_step.tolist(),
        "jobOf": instance.job_of.tolist(),
        "rules": [wording.describe_rule(rule) for rule in Rule],
        "jobColours": JOB_COLOURS,
        "ramp": RAMP,
        "plans": [_plan(schedule, objectives) for schedule in schedules],
    }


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


def _plan(schedule: Schedule, objectives: tuple[Objective, ...]) -> dict[str, Any]:
    """One schedule, in ticks."""
    loads, jobs = machine_loads(schedule), job_summaries(schedule)
    chain = critical_chain(schedule, objectives[0])
    return {
        "machine": schedule.machine.tolist(),
        "order": schedule.machine_order.tolist(),
        "start": schedule.start.tolist(),
        "end": schedule.end.tolist(),
        "freed": schedule.freed.tolist(),
        "rule": schedule.instance.rule[schedule.option].tolist(),
        "makespan": schedule.scores[Objective.MAKESPAN],
        "loads": [load._asdict() | {"shares": load.shares} for load in loads],
        "jobs": [job._asdict() for job in jobs],
        "critical": chain.worked,
        "criticalNote": _describe_chain(schedule.instance, chain, objectives[0]),
        "figures": _figures(schedule, objectives, loads, jobs),
    }


def _describe_chain(instance: Instance, chain: Chain, objective: Objective) -> str:
    role = "fares worst against its due date" if objective.needs_due_dates else "ends last"
    lead = (
        f"The critical path is the chain of {wording.count(len(chain.worked), 'operation')} "
        f"that leads to the end of {instance.jobs[chain.job]}, which {role}."
    )
    if chain.slack:
        slack = wording.amount(instance, instance.scale.to_user(chain.slack))
        return f"{lead} It has slack: in the same order, the job could end sooner by {slack}."
    return f"{lead} A delay to any of them delays that job."


def _figures(
    schedule: Schedule,
    objectives: tuple[Objective, ...],
    loads: list[MachineLoad],
    jobs: list[JobSummary],
) -> list[tuple[str, str, str]]:
    """The tiles above the chart: a title, a value and a note each."""
    instance = schedule.instance
    figures = [
        (
            wording.objective_name(instance, each).capitalize(),
            wording.amount(instance, schedule.objectives[each], each),
            wording.MEANINGS[each],
        )
        for each in dict.fromkeys((*objectives, Objective.MAKESPAN))
    ]
    lateness = [job.lateness for job in jobs if job.lateness is not None]
    if lateness:
        worst = wording.amount(instance, instance.scale.to_user(max(lateness)))
        late = sum(each > 0 for each in lateness)
        note = f"late by up to {worst}" if late else "every due date is met"
        figures.append(("Late jobs", f"{late:,} of {len(jobs):,}", note))
    for title, state in (("Machines processing", 0), ("Machines blocked", 1)):
        shares = [load.shares[state] for load in loads]
        most = max(shares)
        name = loads[shares.index(most)].machine
        note = f"up to {most:.0%}, on {'machine ' * name.isdigit()}{name}" if most else "never"
        figures.append((title, f"{sum(shares) / len(shares):.0%}", note))
    return figures
