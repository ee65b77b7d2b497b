"""The changes to a shop that `what_if` tries, and which of them are relaxations.

A change is a relaxation if every schedule of the shop fits the changed shop, with no objective
worse. Only then does a lower bound of the changed shop hold for the shop as it is.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import reduce

import numpy as np

from blockshop.instances.arcs import freeing
from blockshop.instances.arrays import NEVER, BoolArray
from blockshop.instances.calendars import Calendar, Closure, Period
from blockshop.instances.features import Feature, features_through
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.planning.what_if.overtime import OVERTIME_HOURS, overtime_calendar, with_overtime

SUPPORTED = features_through(Feature.BOOKINGS)


class Kind(StrEnum):
    BUFFER = "buffer"
    RESOURCE = "resource"
    OPEN = "open"
    OVERTIME = "overtime"


_PHRASES = {
    Kind.BUFFER: "a buffer after {}",
    Kind.RESOURCE: "one more of {}",
    Kind.OPEN: "{} stays open",
    Kind.OVERTIME: f"{OVERTIME_HOURS} h of overtime on {{}}",
}


def describe(kind: Kind, name: str) -> str:
    return _PHRASES[kind].format(name)


@dataclass(frozen=True)
class Investment:
    """`indexes` are those of one resource, or of the machines that change together."""

    kind: Kind
    indexes: tuple[int, ...]
    name: str

    def applied_to(self, instance: Instance) -> Instance:
        change = {
            Kind.BUFFER: with_buffer,
            Kind.RESOURCE: with_one_more,
            Kind.OPEN: staying_open,
            Kind.OVERTIME: with_overtime,
        }
        return reduce(change[self.kind], self.indexes, instance)

    def relaxes(self, instance: Instance) -> bool:
        may_harm = _holds_decide_setups if self.kind is Kind.BUFFER else _pauses_shorten_waits
        return self.kind is Kind.RESOURCE or not any(may_harm(instance, k) for k in self.indexes)


def investments(instance: Instance) -> Iterator[Investment]:
    """Whatever could change something: unused machines and resources are left out."""
    yield from _by_group(instance, Kind.BUFFER, blocking_machines(instance))
    for resource in np.unique(instance.needs[:, 1]).tolist():
        yield Investment(Kind.RESOURCE, (resource,), instance.resources[resource])
    closing = [
        machine
        for machine in np.unique(instance.machine[~instance.is_buffer[instance.machine]]).tolist()
        if any(p.every or p.end > instance.now for p in instance.calendars[machine].periods)
    ]
    yield from _by_group(instance, Kind.OPEN, closing)
    in_shifts = [k for k in closing if overtime_calendar(instance, k) != instance.calendars[k]]
    single = [*_by_group(instance, Kind.OVERTIME, in_shifts)]
    # Overtime on one machine often only moves the wait to the next.
    if len(single) > 1:
        yield Investment(Kind.OVERTIME, tuple(in_shifts), "all machines")
    yield from single


def _by_group(instance: Instance, kind: Kind, machines: list[int]) -> Iterator[Investment]:
    groups: dict[str, list[int]] = {}
    for machine in machines:
        groups.setdefault(instance.groups[machine] or instance.machines[machine], []).append(
            machine
        )
    for group, members in groups.items():
        name = group if len(members) > 1 else instance.machines[members[0]]
        yield Investment(kind, tuple(members), name)


def blocking_machines(instance: Instance) -> list[int]:
    """The machines that a finished job can block, other than the places of a buffer."""
    machines = np.unique(instance.machine[_blocks(instance)])
    return [machine for machine in machines.tolist() if not instance.is_buffer[machine]]


def with_buffer(instance: Instance, machine: int) -> Instance:
    """No step blocks this machine any more. No-wait is a need of the process, and stays."""
    freed = _blocks(instance) & (instance.machine == machine)
    rules = list(instance.machine_rules)
    if rules[machine] is not Rule.NO_WAIT:
        rules[machine] = Rule.NONE
    own_rule = np.where(freed, Rule.NONE, instance.own_rule)
    return replace(instance, own_rule=own_rule, machine_rules=tuple(rules))


def with_one_more(instance: Instance, resource: int) -> Instance:
    capacity = instance.capacity.copy()
    capacity[resource] += 1
    return replace(instance, capacity=capacity)


def staying_open(instance: Instance, machine: int) -> Instance:
    """The machine never closes from `now` on. The past stays as it was."""
    calendars = list(instance.calendars)
    past = (
        Period(begin, end, 0, kind)
        for kind in Closure
        for begin, end in np.transpose(calendars[machine].closed_until(instance.now, kind)).tolist()
    )
    calendars[machine] = Calendar(tuple(past))
    return replace(instance, calendars=tuple(calendars))


def _blocks(instance: Instance) -> BoolArray:
    return (instance.rule != Rule.NONE) & (instance.rule != Rule.NO_WAIT)


def _holds_decide_setups(instance: Instance, machine: int) -> bool:
    """Whether shorter holds could bring other set-ups on this machine.

    A job that comes back to a machine that it still holds needs no set-up, but with a buffer it
    does. And a hold that shrinks to nothing may change places with another of that instant.
    """
    here = instance.machine == machine
    if not (instance.changeovers[machine] or instance.own_setup[here].any()):
        return False
    options = np.flatnonzero(here & _blocks(instance))
    steps, last = instance.step_of[options], freeing(instance).ref[options]
    returns = (np.isin(steps + k, instance.step_of[here]) & (steps + k <= last) for k in (1, 2))
    return any(each.any() for each in returns) or not instance.duration[here].all()


def _pauses_shorten_waits(instance: Instance, machine: int) -> bool:
    """A step that no longer pauses ends sooner, so the wait after it may pass its limit."""
    is_limited = instance.longest_wait[instance.machine == machine] < NEVER
    return bool(instance.calendars[machine].of_kind(Closure.PAUSE) and is_limited.any())
