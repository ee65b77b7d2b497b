"""The ordinary shop of the open steps, and the way from its schedules back to the booked shop."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from blockshop.instances.arrays import NEVER, IntArray, integer_rows
from blockshop.instances.calendars import ALWAYS_OPEN, Calendar
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.instances.setups import FIRST
from blockshop.schedules.checker import find_faults
from blockshop.schedules.future.layout import SPARE, Layout, Placeholder
from blockshop.schedules.future.machines import changeovers_from, closed_until, held_calendar
from blockshop.schedules.future.state import State
from blockshop.schedules.goal import Reference
from blockshop.schedules.objectives import Objective, score
from blockshop.schedules.schedule import Schedule

_ADDED = -1  # as the source of a step that the booked shop does not have


class _Added(NamedTuple):
    """A placeholder or a helper's step. Times are the booked shop's."""

    machine: int
    start: int | None  # None if it is not fixed
    duration: int = 1
    rule: Rule = Rule.NONE
    start_by: int = NEVER  # of the next step
    number: int = 0  # for messages, that of the booked step in its place
    needs: tuple[tuple[int, int], ...] = ()


class _Job(NamedTuple):
    source: int
    added: list[_Added]
    due: int | None = None  # of a helper
    weight: int = 0


class Future:
    """What remains to be planned. For a shop without bookings, that is the shop itself.

    Args:
        state: The booked shop's.
        start_by: By first open step, its latest start; none for the others.
        stays_until: By held machine, until when its job may stay in spite of `empty` periods.
            None lifts those periods for all jobs, which is good for bounds only.
        times_waits: Make `start_by` no limits, but the only due dates.

    Attributes:
        shop: The ordinary shop.
        source: Per step of that, the booked shop's step, or -1.
        shift: How much later its times are, where placeholders need room before `now`.
        is_restricted: Whether it forbids more than the bookings and the arguments do.
    """

    def __init__(
        self,
        state: State,
        start_by: Mapping[int, int] | None = None,
        stays_until: Mapping[int, int] | None = None,
        *,
        times_waits: bool = False,
    ) -> None:
        self.booked = self.shop = shop = state.shop
        self.source, self._options = np.arange(shop.num_steps), np.arange(len(shop.machine))
        self.shift, self.is_restricted = 0, False
        self._state, self.layout = state, Layout(state)
        if not shop.bookings:
            return
        self._start_by, self._stays_until = start_by or {}, stays_until
        self._times_waits, self._num_machines = times_waits, shop.num_machines
        self._gates: list[tuple[int, int]] = []  # an open step, and the job that waits for its end
        self._jobs = self._open_jobs()
        if not shop.permutation or not self._jobs:
            self._jobs += [*self._running_needs(), *self._finished_jobs()]
        starts = [each.start for job in self._jobs for each in job.added if each.start is not None]
        self.shift = max(0, -min(starts, default=0))
        self.shop = self._build()
        # An open step waits for all its job's bookings, and not only for the last.
        last_end = shop.booked_times[1][state.first_open - 1]
        overlaps = (state.ended > np.maximum(last_end, shop.now)) & ~state.is_finished
        self.is_restricted = bool(self.layout.precedences or state.swaps or overlaps.any())
        self.is_restricted |= shop.permutation and bool(len(shop.needs))

    def whole(self, schedule: Schedule) -> Schedule:
        """The booked shop's schedule."""
        if schedule.instance is self.booked:
            return schedule
        option, start = self.booked.booked_option.copy(), self.booked.booked_times[0].copy()
        is_own = self.source >= 0
        option[self.source[is_own]] = self._options[schedule.option[is_own]]
        start[self.source[is_own]] = schedule.start[is_own] - self.shift
        return Schedule(self.booked, option, start)

    def part(self, option: IntArray, start: IntArray) -> Reference:
        """The open part of a plan for the booked shop, in which -1 is the option of a new step."""
        own = np.full(len(self.booked.machine) + 1, -1)
        own[self._options[self._options >= 0]] = np.flatnonzero(self._options >= 0)
        is_own, shop = self.source >= 0, self.shop
        option = np.where(is_own, own[option[self.source]], shop.fixed_option)
        start = np.where(is_own, start[self.source] + self.shift, shop.fixed_start)
        return Reference(option, np.where(option < 0, -1, start.clip(0)))

    def schedule_of(self, whole: Schedule) -> Schedule:
        part = self.part(whole.option, whole.start)
        return Schedule(self.shop, part.option, part.start)

    def feasible(self, wholes: Iterable[Schedule]) -> tuple[Schedule, ...]:
        """The open parts of those schedules that fit the ordinary shop."""
        parts = map(self.schedule_of, wholes)
        return tuple(each for each in parts if each.option.min() >= 0 and not find_faults(each))

    def offset(self, objective: Objective) -> int:
        """How much the booked shop's value exceeds that of the ordinary one."""
        state, shop = self._state, self.booked
        if shop is self.shop or objective is Objective.MAX_LATENESS:
            return 0
        if objective is Objective.TOTAL_SETUP:
            return sum(state.setup_time(shop.booked_option[each]) for each in self.layout.prepared)
        if objective is Objective.MAKESPAN:
            return -self.shift
        others = shop.due if objective.needs_due_dates else -self.shift
        return score(shop, np.where(state.is_finished, state.ended, others))[objective]

    def _spare(self) -> int:
        self._num_machines += 1
        return self._num_machines - 1

    def _open_jobs(self) -> list[_Job]:
        state, shop = self._state, self.booked
        open_jobs = np.flatnonzero(~state.is_finished).tolist()
        fronts = {job: dict(self.layout.fronts.get(job, {})) for job in open_jobs}
        lead = dict.fromkeys(open_jobs, 0)
        if shop.permutation:  # every job keeps its whole route, and the furthest goes first
            count = (state.first_open - shop.first_step[:-1]).tolist()
            began = shop.booked_times[0][state.first_open - 1].tolist()
            ahead = 0
            for job in sorted(open_jobs, key=lambda job: (count[job], -began[job])):
                lead[job], ahead = ahead, ahead + count[job]
                for back in range(1, count[job] + 1):
                    machine = shop.machine.item(shop.booked_option[state.first_open[job] - back])
                    fronts[job][back] = Placeholder(
                        machine, fronts[job].get(back, (0, Rule.NONE))[1]
                    )
        jobs, helpers = list[_Job](), list[_Job]()
        for job, front in fronts.items():
            step = int(state.first_open[job])
            limit = self._start_by.get(step, NEVER)
            if self._times_waits and limit < NEVER:
                helpers.append(self._timer(step, front, limit, len(fronts) + len(helpers)))
            added = []
            for back in range(max(front, default=0), 0, -1):
                machine, rule = front.get(back, Placeholder())
                start_by = limit if back == 1 and not self._times_waits else NEVER
                machine = self._spare() if machine == SPARE else machine
                number = shop.number.item(max(step - back, shop.first_step[job]))
                added.append(
                    _Added(machine, shop.now - back - lead[job], 1, rule, start_by, number)
                )
            jobs.append(_Job(job, added))
        return jobs + helpers

    def _timer(self, step: int, front: dict[int, Placeholder], limit: int, job: int) -> _Job:
        """A helper that is late by as much as the step is, since it waits for a held machine."""
        machine = self._spare()
        if 2 in front:
            self._gates.append((step, job))
            limit += int(self.booked.shortest[step])
        else:
            front[2] = Placeholder(machine, Rule.RCB)
        return _Job(_ADDED, [_Added(machine, None)], limit + 1, 1)

    def _running_needs(self) -> list[_Job]:
        """Helpers take what running steps need. Beyond the capacity, the longest come first."""
        shop, end = self.booked, self.booked.booked_times[1]
        needs = shop.needs[shop.has_begun[shop.needs[:, 0]] & (end[shop.needs[:, 0]] > shop.now)]
        left, taken = shop.capacity.tolist(), dict[int, list[tuple[int, int]]]()
        for step, resource, amount in needs[np.argsort(-end[needs[:, 0]], kind="stable")].tolist():
            if amount := min(amount, left[resource]):
                left[resource] -= amount
                taken.setdefault(end.item(step), []).append((resource, amount))
        return [
            _Job(
                _ADDED,
                [_Added(self._spare(), shop.now - 1, until - shop.now + 1, needs=_summed(own))],
            )
            for until, own in taken.items()
        ]

    def _finished_jobs(self) -> list[_Job]:
        """One helper has the makespan and the greatest lateness of the jobs without open steps."""
        state, shop = self._state, self.booked
        if not state.is_finished.any():
            return []
        end = max(int(state.ended[state.is_finished].max()), shop.now)
        lateness = (state.ended - shop.due)[state.is_finished & shop.has_due]
        due = end - int(lateness.max()) if len(lateness) else None
        return [_Job(_ADDED, [_Added(self._spare(), end - 1)], due)]

    def _build(self) -> Instance:
        shop, state, shift = self.booked, self._state, self.shift
        routes = [
            [_ADDED] * len(job.added)
            + (
                [*range(state.first_open[job.source], shop.first_step[job.source + 1])]
                * (job.source >= 0)
            )
            for job in self._jobs
        ]
        self.source = source = np.array([step for route in routes for step in route])
        first_step = np.cumsum([0, *map(len, routes)])
        added = [each for job in self._jobs for each in job.added]
        is_added, place = source < 0, np.full(shop.num_steps, -1)
        place[source[~is_added]] = np.flatnonzero(~is_added)
        count = np.where(is_added, 1, np.diff(shop.first_option)[source])
        first_option = np.append(0, np.cumsum(count))
        moved = first_option[:-1] - shop.first_option[source]
        options = np.arange(first_option[-1]) - np.repeat(moved, count)
        self._options = np.where(np.repeat(is_added, count), -1, options)

        def merged(picks: IntArray, own: IntArray, others: list[int] | int) -> IntArray:
            values = own[picks]
            values[picks < 0] = others
            return values

        def later(times: IntArray) -> IntArray:
            return np.where((times >= 0) & (times < NEVER), times + shift, times)

        fixed = np.where(shop.booked_option >= 0, shop.booked_option, shop.fixed_option)
        fixed_start, ready, setup = (
            shop.fixed_start.copy(),
            state.ready.copy(),
            shop.own_setup.copy(),
        )
        for step, (option, start) in state.swaps.items():
            fixed[step], fixed_start[step] = option, start
        for step, time in self.layout.prepared.items():
            ready[step], setup[fixed[step]] = max(ready[step], time), 0
        if shop.permutation:  # it has no helpers, so needs wait for all that are running
            for step, resource, _ in shop.needs[shop.has_begun[shop.needs[:, 0]]].tolist():
                users = shop.needs[shop.needs[:, 1] == resource, 0]
                ready[users] = np.maximum(ready[users], shop.booked_times[1][step])
        starts = [-1 if each.start is None else each.start + shift for each in added]
        own_start = merged(source, later(fixed_start), starts)
        own_option = np.where(fixed[source] < 0, -1, fixed[source] + moved)
        own_option[is_added] = np.where(own_start < 0, -1, first_option[:-1])[is_added]
        waits = [
            NEVER if each.start_by == NEVER else max(0, each.start_by - (each.start or 0) - 1)
            for each in added
        ]
        more_needs = [
            (step, *need)
            for step, each in zip(np.flatnonzero(is_added).tolist(), added, strict=True)
            for need in each.needs
        ]
        needs = np.column_stack([place[shop.needs[:, 0]], shop.needs[:, 1:]])
        jobs = np.array([job.source for job in self._jobs])
        job_place = np.full(shop.num_jobs, -1)
        job_place[jobs[jobs >= 0]] = np.flatnonzero(jobs >= 0)
        after = np.column_stack([place[shop.after[:, 0]], job_place[shop.after[:, 1]]])
        frozen = place[np.concatenate([shop.frozen, integer_rows(self.layout.precedences, 2)])]
        gates = integer_rows([(place[step], first_step[job]) for step, job in self._gates], 2)
        helpers = [job for job in self._jobs if job.source < 0]
        spares = self._num_machines - shop.num_machines
        families = iter([*state.family, *[FIRST] * spares][each.machine] or None for each in added)
        held = {each.machine for each in added}
        prepared = {shop.machine.item(shop.booked_option[step]) for step in self.layout.prepared}
        before = [None if k in held or k in prepared else f for k, f in enumerate(state.family)]
        weight = shop.weight * (not self._times_waits)
        return replace(
            shop,
            jobs=tuple(shop.jobs[j] if j >= 0 else f"(past {k})" for k, j in enumerate(jobs)),
            machines=shop.machines + tuple(f"(past {k})" for k in range(spares)),
            machine_rules=shop.machine_rules + (Rule.NONE,) * spares,
            calendars=(*self._calendars(held), *[ALWAYS_OPEN] * spares),
            changeovers=(*changeovers_from(shop, before), *[{}] * spares),
            groups=shop.groups + (None,) * spares,
            is_buffer=np.append(shop.is_buffer, np.zeros(spares, bool)),
            first_step=first_step,
            first_option=first_option,
            machine=merged(self._options, shop.machine, [each.machine for each in added]),
            duration=merged(self._options, shop.duration, [each.duration for each in added]),
            own_rule=merged(self._options, shop.own_rule, [each.rule for each in added]),
            own_setup=merged(self._options, setup, 0),
            release=np.zeros(len(jobs), np.int64),
            due=merged(jobs, shop.due, [job.due or 0 for job in helpers]) + shift,
            has_due=merged(jobs, shop.has_due * 1, [job.due is not None for job in helpers]) > 0,
            weight=merged(jobs, weight, [job.weight for job in helpers]),
            latest_end=merged(jobs, later(shop.latest_end), NEVER),
            family=tuple(shop.family_of[k] if k >= 0 else next(families) for k in source.tolist()),
            min_wait=merged(source, shop.min_wait, 0),
            max_wait=merged(source, shop.max_wait, waits),
            step_release=merged(source, np.where(ready > 0, ready + shift, 0), 0),
            fixed_option=own_option,
            fixed_start=own_start,
            own_number=merged(source, shop.number, [each.number for each in added]),
            needs=np.concatenate([needs[needs[:, 0] >= 0], integer_rows(more_needs, 3)]),
            after=after[(after >= 0).all(axis=1)],
            frozen=np.concatenate([frozen[(frozen >= 0).all(axis=1)], gates]),
            permutation=shop.permutation and bool((jobs >= 0).any()),
            now=shop.now + shift,
            bookings={},
            entered={},
            unlisted=frozenset(),
            guessed_machines=frozenset(),
        )

    def _calendars(self, held: set[int]) -> list[Calendar]:
        shop, stays = self.booked, self._stays_until
        # Only a fixed step may be set up before `now`, so only it cares for an earlier `free`.
        looks_back = {*shop.machine[shop.fixed_option[shop.fixed_start >= 0]].tolist()}
        shared: dict[Calendar, Calendar] = {}
        calendars = []
        for machine, (own, free) in enumerate(zip(shop.calendars, self._state.free, strict=True)):
            if machine in held:
                until = None if stays is None else stays.get(machine, shop.now)
                # No other job may come while the periods are lifted.
                own = held_calendar(own, shop.now, until)
                own = closed_until(own, shop.now, max(free, until or 0))
            elif free > shop.now or machine in looks_back:
                own = closed_until(own, 0, free)
            own = own.shifted(self.shift)
            calendars.append(shared.setdefault(own, own))
        return calendars


def _summed(needs: list[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    return tuple((key, sum(n for k, n in needs if k == key)) for key in dict(needs))
