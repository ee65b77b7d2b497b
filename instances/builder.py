"""The friendly way to make an instance. Every reader uses it, so all shop data is validated."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from blockshop.instances import limits
from blockshop.instances.arrays import NEVER
from blockshop.instances.calendars import Calendar, Closure, Period
from blockshop.instances.errors import InputError, located, unknown
from blockshop.instances.instance import Instance
from blockshop.instances.job_builder import JobBuilder, Step
from blockshop.instances.past import booked
from blockshop.instances.rules import Blocking, Rule, parse_rule
from blockshop.instances.setups import ANY, FIRST, Changeovers
from blockshop.instances.step_fields import link_fields, step_fields
from blockshop.instances.time_scale import TimeScale, parse_origin, parse_unit
from blockshop.instances.validation import (
    require_modest_calendars,
    valid_name,
    validate,
    whole_number,
)


class Builder:
    """Collects machines and jobs; `build` turns them into an `Instance`.

    Times are integers. Machines are ordered as they are first named.

    Args:
        name: What reports call the shop.
        scale: For readers whose times have fractions: how many ticks make one unit.
        unit: "seconds", "minutes", "hours" or "days".
        origin: The date and time of time 0, so that reports show clock times. It needs a unit.
    """

    def __init__(
        self,
        name: str = "shop",
        scale: TimeScale | None = None,
        *,
        unit: str | None = None,
        origin: str | datetime | None = None,
    ) -> None:
        scale = scale or TimeScale()
        self._name = name
        self._scale = replace(
            scale,
            unit=scale.unit if unit is None else parse_unit(unit),
            origin=scale.origin if origin is None else parse_origin(origin),
        )
        self._machines: dict[str, int] = {}
        self._machine_rules: list[Rule] = []
        self._groups: dict[int, str] = {}
        self._buffers: set[int] = set()
        self._changeovers: dict[int, dict[str, dict[str, int]]] = defaultdict(dict)
        self._sharing: set[int] = set()  # the machines whose changeovers others may hold too
        self._periods: dict[int, list[Period]] = defaultdict(list)
        self._resources: dict[str, int] = {}
        self._jobs: dict[str, JobBuilder] = {}
        self._num_steps = self._num_options = self._num_links = self._work = 0
        self._num_changeovers = self._num_periods = 0

    def add_machine(
        self,
        name: str,
        *,
        blocking: str | Rule = Rule.NONE,
        group: str | None = None,
        buffer: bool = False,
    ) -> None:
        """Name a machine. A step may also name one that was not added.

        Args:
            name: The machine's name.
            blocking: The rule for its steps that have none of their own.
            group: For reports: the name that it shares with identical machines or buffer places.
            buffer: For reports: it stands for a place in a buffer, so its steps are no work.
        """
        with located(f"machine {name!r}"):
            index = self._machine_index(name)
            self._machine_rules[index] = parse_rule(blocking)
            if group is not None:
                self._groups[index] = valid_name("group", group)
            if buffer:
                self._buffers.add(index)

    def add_changeover(self, machine: str, before: str | None, after: str, time: int) -> None:
        """Say how long a machine takes to change from one family to another. The default is 0.

        Args:
            machine: The machine's name.
            before: The family that it ran last, or None for the set-up before its first step.
            after: The family that it runs next.
            time: The open time that the changeover takes.
        """
        with located(f"machine {machine!r}"):
            index = self._machine_index(machine)
        if index in self._sharing:
            self._sharing.remove(index)
            self._changeovers[index] = {a: dict(row) for a, row in self._changeovers[index].items()}
        self._put_changeover(self._changeovers[index], machine, before, after, time)

    def add_changeovers(
        self,
        machines: Iterable[str],
        times: Mapping[str, Mapping[str, int]] | None = None,
        *,
        default: int = 0,
    ) -> None:
        """Give machines one matrix of changeovers. `add_changeover` may add to it afterwards.

        Args:
            machines: The names of machines that have no changeovers yet.
            times: As `times[before][after]`. The row "" has the set-ups before the first step.
            default: The time between two different families that `times` does not give.
        """
        names = [machines] if isinstance(machines, str) else [*dict.fromkeys(machines)]
        if not names:
            return
        matrix: dict[str, dict[str, int]] = {}
        for before, row in (times or {}).items():
            for after, time in row.items():
                self._put_changeover(matrix, names[0], before, after, time)
        if default := whole_number("default set-up time", default):
            matrix[ANY] = {ANY: default}
        for name in names:
            with located(f"machine {name!r}"):
                index = self._machine_index(name)
                if self._changeovers[index]:
                    raise InputError("it has changeovers already")
            self._changeovers[index] = matrix
            self._sharing.add(index)

    def _put_changeover(
        self,
        matrix: dict[str, dict[str, int]],
        machine: str,
        before: str | None,
        after: str,
        time: int,
    ) -> None:
        try:
            limits.require_at_most(self._num_changeovers + 1, limits.MAX_CHANGEOVERS, "changeovers")
            first = FIRST if before in (None, FIRST) else valid_name("family", before)
            second, time = valid_name("family", after), whole_number("set-up time", time)
            row = matrix.setdefault(first, {})
            if row.setdefault(second, time) != time:
                raise InputError(f"it is given twice, as {row[second]} and as {time}")
        except InputError as error:
            place = f"machine {machine!r}, changeover from {before or FIRST!r} to {after!r}"
            raise InputError(f"{place}: {error}") from None
        self._num_changeovers += 1

    def add_closed_period(
        self, machine: str, begin: int, end: int, *, every: int | None = None, kind: str = "pause"
    ) -> None:
        """Close a machine from `begin` until `end`. Periods may overlap.

        Args:
            machine: The machine's name.
            begin: The first closed moment. It may lie before time 0.
            end: The moment at which the machine opens again.
            every: The period comes again after each such time.
            kind: "pause" if a running step resumes afterwards, "stop" if no step may run across
                the period, or "empty" if not even a finished job may stay on the machine.
        """
        with located(f"machine {machine!r}"):
            periods = self._periods[self._machine_index(machine)]
        with located(f"machine {machine!r}, closed period {len(periods) + 1}"):
            self._num_periods += 1
            limits.require_at_most(self._num_periods, limits.MAX_CLOSED_PERIODS, "closed periods")
            begin = whole_number("begin", begin, least=-limits.MAX_TIME)
            end = whole_number("end", end, least=-limits.MAX_TIME)
            if end <= begin:
                raise InputError(f"it ends at {end}, which is not after its begin at {begin}")
            if kind not in [*Closure]:
                raise unknown("kind", kind, (each.value for each in Closure))
            every = 0 if every is None else whole_number("time between repeats", every, least=1)
            periods.append(Period(begin, end, every, Closure(kind)))

    def add_resource(self, name: str, capacity: int) -> None:
        """Add people or tools that steps share.

        Args:
            name: What steps call the resource in their `needs`.
            capacity: How much of it there is.
        """
        name = valid_name("resource", name)
        limits.require_at_most(len(self._resources) + 1, limits.MAX_RESOURCES, "resources")
        with located(f"resource {name!r}"):
            if name in self._resources:
                raise InputError("another resource has this name")
            self._resources[name] = whole_number("capacity", capacity, most=limits.MAX_CAPACITY)

    def add_job(
        self,
        name: str | None = None,
        *,
        release: int = 0,
        due: int | None = None,
        weight: int = 1,
        latest_end: int | None = None,
    ) -> JobBuilder:
        """Add a job, and return it so that its steps can be added.

        Args:
            name: By default J1, J2 and so on.
            release: The job starts no earlier.
            due: The job counts as late if it ends after this.
            weight: Its weight in the objectives that are sums.
            latest_end: A hard limit: no schedule lets the job end after this.
        """
        name = f"J{len(self._jobs) + 1}" if name is None else valid_name("job", name)
        limits.require_at_most(len(self._jobs) + 1, limits.MAX_JOBS, "jobs")
        with located(f"job {name!r}"):
            if name in self._jobs:
                raise InputError("another job has this name")
            self._jobs[name] = JobBuilder(
                self,
                name,
                whole_number("release time", release),
                None if due is None else whole_number("due date", due, least=-limits.MAX_TIME),
                whole_number("weight", weight, most=limits.MAX_WEIGHT),
                NEVER
                if latest_end is None
                else whole_number("latest end", latest_end, least=-limits.MAX_TIME),
            )
        return self._jobs[name]

    def build(
        self,
        *,
        blocking: Blocking | None = None,
        swap: bool = False,
        permutation: bool = False,
        now: int | None = None,
    ) -> Instance:
        """Validate the shop, and return it.

        Args:
            blocking: Replaces the machines' rules: one rule, a list, or rules by machine name.
            swap: Whether jobs may exchange machines at one instant.
            permutation: Whether all machines must see the jobs in one order.
            now: No step but a fixed one starts, or is set up, before this time. By default it
                is the latest booked time, or 0.
        """
        jobs = list(self._jobs.values())
        if not jobs:
            raise InputError("the shop has no jobs")
        for job in jobs:
            if not job._steps:
                raise InputError(f"job {job.name!r} has no steps")
        instance = Instance(
            name=self._name,
            jobs=tuple(self._jobs),
            release=np.array([job._release for job in jobs]),
            due=np.array([job._due or 0 for job in jobs]),
            has_due=np.array([job._due is not None for job in jobs]),
            weight=np.array([job._weight for job in jobs]),
            latest_end=np.array([job._latest_end for job in jobs]),
            resources=tuple(self._resources),
            capacity=np.array([*self._resources.values()], dtype=np.int64),
            scale=self._scale,
            now=whole_number("time 'now'", now or 0),
            **self._machine_fields(),
            **step_fields(jobs),
            **link_fields(jobs, self._resources),
        ).with_rules(blocking, swap=swap, permutation=permutation)
        instance = replace(instance, overridden=frozenset())
        if instance.entered:
            latest = max(0, *(each.latest_time for each in instance.entered.values()))
            instance = booked(replace(instance, now=latest if now is None else now, entered_at=now))
        validate(instance)
        return instance

    def _machine_fields(self) -> dict[str, Any]:
        indexes = range(len(self._machines))
        return {
            "machines": tuple(self._machines),
            "machine_rules": tuple(self._machine_rules),
            "groups": tuple(map(self._groups.get, indexes)),
            "is_buffer": np.isin(indexes, [*self._buffers]),
            "calendars": self._calendars(),
            "changeovers": self._shared_changeovers(),
        }

    def _calendars(self) -> tuple[Calendar, ...]:
        """Machines with the same periods share one calendar, and so its tables."""
        shared: dict[Calendar, Calendar] = {}
        own = (Calendar(tuple(self._periods.get(index, ()))) for index in self._machines.values())
        return tuple(shared.setdefault(each, each) for each in own)

    def _require_modest_calendars(self) -> None:
        """For readers, so that they can blame the sheet that they have just added."""
        require_modest_calendars(self._calendars(), [*self._machines], self._scale)

    def _shared_changeovers(self) -> tuple[Changeovers, ...]:
        """Machines with the same times share one copy of them."""
        by_content: dict[object, Changeovers] = {}
        copies: dict[int, Changeovers] = {}
        own = [self._changeovers[index] for index in self._machines.values()]
        for key, times in {id(times): times for times in own}.items():
            content = tuple((before, *row, *row.values()) for before, row in times.items())
            if content not in by_content:
                by_content[content] = {before: dict(row) for before, row in times.items()}
            copies[key] = by_content[content]
        return tuple(copies[id(times)] for times in own)

    def _machine_index(self, name: str) -> int:
        if isinstance(name, str) and name in self._machines:
            return self._machines[name]
        name = valid_name("machine", name)
        if name not in self._machines:
            limits.require_at_most(len(self._machines) + 1, limits.MAX_MACHINES, "machines")
            self._machines[name] = len(self._machines)
            self._machine_rules.append(Rule.NONE)
        return self._machines[name]

    def _count(self, step: Step) -> None:
        work = self._work + max([option.duration for option in step.options])
        options = self._num_options + len(step.options)
        links = self._num_links + len(step.after) + len(step.needs)
        if self._num_steps >= limits.MAX_STEPS or options > limits.MAX_OPTIONS or links:
            limits.require_at_most(self._num_steps + 1, limits.MAX_STEPS, "steps")
            limits.require_at_most(options, limits.MAX_OPTIONS, "machine choices")
            limits.require_at_most(links, limits.MAX_LINKS, "entries in 'after' and 'needs'")
        if work > limits.MAX_TIME:
            raise InputError(
                f"the durations add up to more than {limits.MAX_TIME:,}, so times would overflow; "
                "use a coarser unit"
            )
        self._num_steps += 1
        self._num_options, self._num_links, self._work = options, links, work
