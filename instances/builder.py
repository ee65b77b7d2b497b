"""The friendly way to make an instance, and the one place that validates shop data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np

from blockshop.instances import limits
from blockshop.instances.errors import InputError, located
from blockshop.instances.instance import MACHINE_RULE, Instance
from blockshop.instances.rules import Blocking, Rule, parse_rule
from blockshop.instances.time_scale import TimeScale


class _Option(NamedTuple):
    machine: int
    duration: int
    rule: int


@dataclass(eq=False)
class JobBuilder:
    """A job whose steps are added in route order."""

    _shop: "Builder" = field(repr=False)
    name: str
    _release: int
    _due: int | None
    _weight: int
    _steps: list[list[_Option]] = field(default_factory=list, repr=False)

    def add_step(
        self,
        machine: str | Mapping[str, int],
        duration: int | None = None,
        *,
        blocking: str | Rule | Mapping[str, str | Rule] | None = None,
    ) -> "JobBuilder":
        """Add a step on one machine, or on any of several given as `{machine: duration}`.

        `blocking` is the step's own rule, or a rule for each of its machines.
        """
        try:
            if isinstance(machine, Mapping) and duration is not None:
                raise InputError("give a machine and a duration, or a mapping alone")
            choices = machine if isinstance(machine, Mapping) else {machine: duration}
            if not choices:
                raise InputError("the step has no machine")
            options = [self._option(name, time, blocking) for name, time in choices.items()]
            if len({option.machine for option in options}) < len(options):
                raise InputError("the step names a machine twice")
            self._shop._count(options)
        except InputError as error:
            raise InputError(f"job {self.name!r}, step {len(self._steps) + 1}: {error}") from None
        self._steps.append(options)
        return self

    def _option(self, machine: str, duration: object, blocking: object) -> _Option:
        rule = blocking.get(machine) if isinstance(blocking, Mapping) else blocking
        return _Option(
            self._shop._machine_index(machine),
            whole_number("duration", duration),
            MACHINE_RULE if rule is None else parse_rule(rule),
        )


class Builder:
    """Collects machines and jobs; `build` turns them into an `Instance`.

    Times are integers. Machines are ordered as they are first named.
    """

    def __init__(self, name: str = "shop", scale: TimeScale | None = None) -> None:
        self._name = name
        self._scale = scale or TimeScale()
        self._machines: dict[str, int] = {}
        self._machine_rules: list[Rule] = []
        self._jobs: dict[str, JobBuilder] = {}
        self._num_steps = self._num_options = self._work = 0

    def add_machine(self, name: str, *, blocking: str | Rule = Rule.NONE) -> None:
        """Name a machine, and the rule for its steps that have none of their own."""
        with located(f"machine {name!r}"):
            self._machine_rules[self._machine_index(name)] = parse_rule(blocking)

    def add_job(
        self,
        name: str | None = None,
        *,
        release: int = 0,
        due: int | None = None,
        weight: int = 1,
    ) -> JobBuilder:
        name = f"J{len(self._jobs) + 1}" if name is None else _name("job", name)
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
            )
        return self._jobs[name]

    def build(
        self, *, blocking: Blocking | None = None, swap: bool = False, permutation: bool = False
    ) -> Instance:
        jobs = list(self._jobs.values())
        self._validate(jobs)
        steps = [step for job in jobs for step in job._steps]
        options = np.array([option for step in steps for option in step], dtype=np.int64)
        machine, duration, own_rule = np.ascontiguousarray(options.T)
        instance = Instance(
            name=self._name,
            jobs=tuple(self._jobs),
            machines=tuple(self._machines),
            first_step=np.array([0, *accumulate(len(job._steps) for job in jobs)]),
            first_option=np.array([0, *accumulate(map(len, steps))]),
            machine=machine,
            duration=duration,
            own_rule=own_rule,
            release=np.array([job._release for job in jobs]),
            due=np.array([job._due or 0 for job in jobs]),
            has_due=np.array([job._due is not None for job in jobs]),
            weight=np.array([job._weight for job in jobs]),
            machine_rules=tuple(self._machine_rules),
            scale=self._scale,
        )
        return instance.with_rules(blocking, swap=swap, permutation=permutation)

    def _validate(self, jobs: list[JobBuilder]) -> None:
        if not jobs:
            raise InputError("the shop has no jobs")
        for job in jobs:
            if not job._steps:
                raise InputError(f"job {job.name!r} has no steps")
        span = self._work + max(job._release + abs(job._due or 0) for job in jobs)
        if span * sum(job._weight for job in jobs) > limits.MAX_WEIGHTED_TIME:
            raise InputError(
                "the weighted sum of times would overflow; use smaller weights or a coarser unit"
            )

    def _machine_index(self, name: str) -> int:
        if isinstance(name, str) and name in self._machines:
            return self._machines[name]
        name = _name("machine", name)
        if name not in self._machines:
            limits.require_at_most(len(self._machines) + 1, limits.MAX_MACHINES, "machines")
            self._machines[name] = len(self._machines)
            self._machine_rules.append(Rule.NONE)
        return self._machines[name]

    def _count(self, options: list[_Option]) -> None:
        work = self._work + max(option.duration for option in options)
        limits.require_at_most(self._num_steps + 1, limits.MAX_STEPS, "steps")
        limits.require_at_most(
            self._num_options + len(options), limits.MAX_OPTIONS, "machine choices"
        )
        if work > limits.MAX_TIME:
            raise InputError(
                f"the durations add up to more than {limits.MAX_TIME:,}, so times would overflow; "
                "use a coarser unit"
            )
        self._num_steps += 1
        self._num_options += len(options)
        self._work = work


def whole_number(what: str, value: object, least: int = 0, most: int = limits.MAX_TIME) -> int:
    if type(value) is int and least <= value <= most:
        return value
    if isinstance(value, bool) or not isinstance(value, int | Real) or value % 1 != 0:
        raise InputError(f"the {what} must be a whole number, not {value!r}")
    number = int(value) if isinstance(value, int | Integral) else int(float(value))
    if number < least:
        cause = "is negative" if least == 0 else f"is below {least:,}"
        raise InputError(f"the {what} {number} {cause}")
    if number > most:
        raise InputError(f"the {what} {number} is over the limit of {most:,}")
    return number


def _name(kind: str, name: object) -> str:
    if not isinstance(name, str | Integral) or not str(name).strip():
        raise InputError(f"a {kind} needs a name, not {name!r}")
    return str(name)
