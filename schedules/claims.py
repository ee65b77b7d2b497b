"""A schedule as a file states it, with the values that the file has worked out from it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from blockshop.instances.bookings import Booking
from blockshop.instances.calendars import ALWAYS_OPEN
from blockshop.instances.errors import InputError
from blockshop.instances.instance import Instance
from blockshop.instances.limits import MAX_TIME
from blockshop.instances.past import booked
from blockshop.schedules.checker import Fault, Verdict, check_operations
from blockshop.schedules.pins import Pin
from blockshop.schedules.schedule import Key, Operation, Schedule

# The kinds of fault that concern a recorded value, and leave the schedule itself feasible.
RECORDED_KINDS = ("objective", "freed", "recorded-setup")
BOOKED, ASSUMED, SETTING_UP = "booked", "assumed", "set-up"


def booking_word(booking: Booking) -> str:
    return SETTING_UP if booking.start is None else ASSUMED if booking.assumed else BOOKED


@dataclass(frozen=True)
class Claim:
    """Operations that are not yet checked.

    Attributes:
        objectives: The recorded value of each objective.
        setups: The recorded set-up times, by job and step.
        solved_shop: Returns the shop that those values were recorded for, if it is known.
        fixed: The jobs and steps whose start was fixed.
        booked: By job and step, `BOOKED` for an entered start, `ASSUMED` or `SETTING_UP`.
        pins: The kinds, by job and step.
        written_ends: By job and step, a table's ends, where the row was not edited.
        priorities: The objectives that were minimised, in order; none for a point of a front.
        faults: Those found in reading the file.
        unmatched: A table's rows that are no step of the shop, and are not among `operations`.
        now: The time at which the plan was made; what it starts earlier had begun.
    """

    operations: list[Operation]
    objectives: Mapping[str, Any] = field(default_factory=dict)
    setups: Mapping[tuple[str, int], float] = field(default_factory=dict)
    solved_shop: Callable[[], Instance | None] = lambda: None
    fixed: frozenset[tuple[str, int]] = frozenset()
    priorities: tuple[str, ...] = ()
    faults: tuple[Fault, ...] = ()
    unmatched: tuple[Operation, ...] = ()
    now: float = 0
    booked: Mapping[Key, str] = field(default_factory=dict)
    pins: Mapping[Key, str] = field(default_factory=dict)
    written_ends: Mapping[Key, float] = field(default_factory=dict)

    @property
    def bare(self) -> "Claim":
        """Only the machines and times, without anything that follows from them."""
        return Claim([each._replace(freed=None) for each in self.operations], faults=self.faults)

    @property
    def pinned(self) -> tuple[Pin, ...]:
        return tuple(Pin(*key, kind) for key, kind in self.pins.items())

    def begun_in(self, instance: Instance, now: float) -> Instance:
        """The shop at the time `now`, with the steps fixed or booked as the plan had them.

        The shop's own fixed steps and entered starts stay as they are.
        """
        scale, listed = instance.scale, {each[:2]: each for each in self.operations}
        option, start = instance.fixed_option.copy(), instance.fixed_start.copy()
        jobs = {name: instance.steps_of(job) for job, name in enumerate(instance.jobs)}
        for job, number, machine, time, *_ in (listed[key] for key in self.fixed & listed.keys()):
            if 0 <= time <= MAX_TIME and 1 <= number <= len(jobs.get(job, ())):
                step = jobs[job][number - 1]
                for each in instance.options_of(step) if start[step] < 0 else ():
                    is_allowed = option[step] in (-1, each)
                    if is_allowed and instance.machines[instance.machine[each]] == machine:
                        option[step], start[step] = each, round(time * scale.ticks)
        ticks = math.floor(now * scale.ticks + 1e-3)
        shop = replace(instance, now=ticks, fixed_option=option, fixed_start=start)
        if not (self.booked or shop.entered):
            return shop
        entered = dict(shop.entered)
        for job, number in self.booked.keys() & listed.keys():
            if 1 <= number <= len(jobs.get(job, ())):
                step = jobs[job][number - 1]
                booking = self._booking(shop, listed[job, number])
                own = entered.get(step, booking)
                is_same = own.start in (None, booking.start) and own.end in (None, booking.end)
                entered[step] = booking if is_same or own.assumed else own
        return booked(replace(shop, entered=entered, entered_at=ticks))

    def _booking(self, shop: Instance, operation: Operation) -> Booking:
        """A set-up under way may have begun as soon as its machine was free."""
        word, name = self.booked[operation[:2]], operation.machine
        start, end = (round(time * shop.scale.ticks) for time in operation[3:5])
        if word == SETTING_UP:
            return Booking(
                name,
                setup_start=min(
                    0, start - int(shop.inner.longest_changeover.max() + shop.own_setup.max())
                ),
                assumed=True,
            )
        if end <= shop.now:
            return Booking(name, start, end, assumed=word == ASSUMED)
        calendar = (
            shop.calendars[shop.machines.index(name)] if name in shop.machines else ALWAYS_OPEN
        )
        left = calendar.open_between(shop.now, end)
        return Booking(name, start, left=left, assumed=word == ASSUMED)

    def check(self, instance: Instance) -> Verdict:
        """A recorded value that was right for the shop as it was solved is stale, and no fault."""
        verdict = self._check_with_values(instance)
        if self.faults:
            return Verdict((*self.faults, *verdict.faults))
        if verdict or not any(fault.kind in RECORDED_KINDS for fault in verdict.faults):
            return verdict
        solved = self.solved_shop()
        if solved is None or not self._check_with_values(solved):
            return verdict
        verdict = check_operations(instance, self.bare.operations)
        if verdict.schedule is None:
            return verdict
        return replace(verdict, stale=tuple(self._stale_values(verdict.schedule)))

    def _check_with_values(self, instance: Instance) -> Verdict:
        verdict = check_operations(instance, self.operations)
        if verdict.schedule is None:
            return verdict
        faults = (*self._objective_faults(verdict.schedule), *self._setup_faults(verdict.schedule))
        return Verdict(faults) if faults else verdict

    def _objective_faults(self, schedule: Schedule) -> Iterator[Fault]:
        values = schedule.objectives
        for name, recorded in self.objectives.items():
            if name in values and recorded != values[name]:
                yield Fault("objective", f"{name} is {values[name]}, not {recorded}")

    def _setup_faults(self, schedule: Schedule) -> Iterator[Fault]:
        for step, operation in enumerate(schedule.operations if self.setups else ()):
            recorded, scale = self.setups.get(operation[:2]), schedule.instance.scale
            if recorded is not None and abs(recorded * scale.ticks - schedule.setup[step]) > 1e-3:
                name, time = schedule.instance.step_name(step), scale.to_user(schedule.setup[step])
                yield Fault("recorded-setup", f"{name} has a set-up of {time}, not {recorded}")

    def _stale_values(self, schedule: Schedule) -> Iterator[str]:
        yield from map(str, self._objective_faults(schedule))
        freed = {each[:2]: each.freed for each in schedule.operations}
        moved = [
            f"job {each.job!r} step {each.step} frees {each.machine!r} at {freed[each[:2]]}, "
            f"not at {each.freed}"
            for each in self.operations
            if each.freed not in (None, freed[each[:2]])
        ]
        for messages in (moved, [*map(str, self._setup_faults(schedule))]):
            if messages:
                yield messages[0] + f" (and {len(messages) - 1} more such)" * (len(messages) > 1)


def require_feasible(verdict: Verdict) -> Schedule:
    if verdict.schedule is None:
        more = f" (and {len(verdict.faults) - 1} more faults)" if len(verdict.faults) > 1 else ""
        raise InputError(f"the schedule does not fit the shop: {verdict.faults[0]}{more}")
    return verdict.schedule
