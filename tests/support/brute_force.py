"""Every earliest schedule of a tiny shop, by trying all machine choices and all orders.

It times the orders itself, tick by tick, so it shares no arithmetic with the product. Only the last
word on each schedule is the checker's.
"""

from functools import lru_cache
from itertools import accumulate, combinations, groupby, pairwise, permutations, product

from blockshop.instances.arrays import NEVER
from blockshop.instances.rules import Rule
from blockshop.schedules.checker import find_faults
from blockshop.schedules.schedule import Schedule

START, END = 0, 1  # an event is a step and one of these


@lru_cache(maxsize=4)
def all_schedules(instance):
    """For every feasible schedule, one of these is as good in every objective."""
    # Twice the product's horizon, so that a horizon that is too short would show.
    ticks = [_Ticks(calendar, 2 * instance.horizon + 20) for calendar in instance.calendars]
    found = {}
    for option in product(*map(instance.options_of, range(instance.num_steps))):
        if all(
            fixed in (-1, own) for fixed, own in zip(instance.fixed_option, option, strict=True)
        ):
            choice = _Choice(instance, [*option], ticks)
            found |= {(option, start): None for start in choice.all_starts()}
    schedules = (Schedule(instance, option, start) for option, start in found)
    return [schedule for schedule in schedules if not find_faults(schedule)]


def optimum(instance, objective):
    """None if the shop has no schedule."""
    return min((each.objectives[objective] for each in all_schedules(instance)), default=None)


def weakly_dominates(first, second):
    return all(a <= b for a, b in zip(first, second, strict=True))


def front(instance, objectives):
    points = {tuple(each.objectives[o] for o in objectives) for each in all_schedules(instance)}
    return sorted(p for p in points if not any(q != p and weakly_dominates(q, p) for q in points))


class _Ticks:
    """A calendar, written out for every tick before `limit`."""

    def __init__(self, calendar, limit):
        self.limit, self.has_periods = limit, bool(calendar.periods)
        closed = {"pause": set(), "stop": set(), "empty": set()}
        for begin, end, every, kind in calendar.periods:
            for shift in range(0, limit, every or limit):
                closed[kind].update(range(begin + shift, end + shift))
        self.closed = closed["pause"] | closed["stop"] | closed["empty"]
        self.stopped, self.emptied = closed["stop"] | closed["empty"], closed["empty"]
        times = range(limit if self.has_periods else 0)
        self._open = [time for time in times if time not in self.closed]
        self._open_before = [0, *accumulate(time not in self.closed for time in times)]

    def after(self, time, work):
        if not (self.has_periods and work):
            return time + work
        last = self._open_before[min(time, self.limit)] + work - 1
        return self._open[last] + 1 if last < len(self._open) else self.limit


class _Choice:
    """One machine for each step. An arc says that an event is at least a lag after another."""

    def __init__(self, instance, option, ticks):
        self.instance, self.option, self.steps = instance, option, range(instance.num_steps)
        self.job, self.left = instance.job_of.tolist(), instance.steps_left.tolist()
        self.machine = instance.machine[option].tolist()
        self.duration, self.rule = (
            instance.duration[option].tolist(),
            instance.rule[option].tolist(),
        )
        self.ticks = [ticks[machine] for machine in self.machine]
        self.freeing = [self._freeing(step) for step in self.steps]
        self.since = [instance.now if fixed < 0 else 0 for fixed in instance.fixed_start]
        least = (
            instance.release[self.job],
            instance.step_release,
            instance.fixed_start,
            self.since,
        )
        self.least = [int(max(times)) for times in zip(*least, strict=True)]

    def _freeing(self, step):
        if self.rule[step] in (Rule.NONE, Rule.NO_WAIT):
            return step, END
        if self.rule[step] == Rule.RSB:
            return step + 1, START
        if self.rule[step] == Rule.RCB and self.left[step] > 1:
            return step + 2, START
        return step + 1, END

    def all_starts(self):
        route_arcs = list(self._route_arcs())
        for orders, sequences in self._orders():
            arcs = route_arcs + [
                (self.freeing[first], (second, START), 0, 0)
                for order in orders
                for first, second in combinations(order, 2)
                if self.job[first] != self.job[second]
            ]
            least = list(self.least)
            for sequence in sequences if self.instance.has_setups else ():
                arcs += self._setup_arcs(sequence, least)
            yield from self._branches(arcs, least, sequences)

    def _route_arcs(self):
        """Each arc is (from, to, lag on the clock, lag in open time)."""
        instance = self.instance
        for step in (step for step in self.steps if self.left[step]):
            least = int(instance.min_wait[step])
            most = least if self.rule[step] == Rule.NO_WAIT else int(instance.max_wait[step])
            yield (step, END), (step + 1, START), least, 0
            if most < NEVER:
                yield (step + 1, START), (step, END), -most, 0
        awaited = [(instance.steps_of(job)[-1], step) for step, job in instance.after.tolist()]
        for first, second in awaited + instance.frozen.tolist():
            yield (first, END), (second, START), 0, 0

    def _orders(self):
        """Pairs of the machines' orders, and of their orders as set-ups see them."""
        machines = sorted(set(self.machine))
        on_machine = [[step for step in self.steps if self.machine[step] == m] for m in machines]
        if not self.instance.permutation:
            choices = (filter(self._keeps_routes, permutations(steps)) for steps in on_machine)
            yield from ((orders, orders) for orders in product(*choices))
            return
        for jobs in permutations(range(self.instance.num_jobs)):
            orders = [[steps[job] for job in jobs] for steps in on_machine]
            for sequences in product(*map(self._ties_reordered, orders)):
                yield orders, sequences

    def _keeps_routes(self, order):
        return all(a < b for a, b in combinations(order, 2) if self.job[a] == self.job[b])

    def _ties_reordered(self, order):
        """Holds of length 0 at one instant may be set up in another order than the jobs keep."""
        runs = groupby(order, lambda step: self.instance.has_setups and not self.duration[step])
        choices = [permutations(run) if may_tie else [tuple(run)] for may_tie, run in runs]
        return [sum(parts, ()) for parts in product(*choices)]

    def _setup_arcs(self, sequence, least):
        instance, family, arcs = self.instance, "", []
        for place, step in enumerate(sequence):
            earlier, own = sequence[:place], instance.family_of[step]
            setup = instance.changeovers[self.machine[step]].get(family, {}).get(own, 0)
            setup, family = setup + int(instance.own_setup[self.option[step]]), own
            if not any(other < step <= self.freeing[other][0] for other in earlier):
                least[step] = max(least[step], self.ticks[step].after(self.since[step], setup))
                arcs += [(self.freeing[other], (step, START), 0, setup) for other in earlier]
        return arcs

    def _branches(self, arcs, least, sequences):
        """The earliest starts. Where they break what no arc says, try each arc that mends it."""
        start = None if self._has_cycle(arcs) else self._pushed(arcs, least)
        if start is None:
            return
        remedies = self._overload_remedies(start) or self._tie_remedies(start, sequences)
        for arc in remedies:
            yield from self._branches([*arcs, arc], start, sequences)
        if not remedies:
            yield tuple(start)

    def _overload_remedies(self, start):
        for resource, capacity in enumerate(self.instance.capacity.tolist()):
            needs = {step: n for step, r, n in self.instance.needs.tolist() if r == resource}
            for time in (start[step] for step in needs):
                users = [s for s in needs if start[s] <= time < self._time(start, (s, END))]
                if sum(needs[step] for step in users) > capacity:
                    return [((a, END), (b, START), 0, 0) for a, b in permutations(users, 2)]
        return []

    def _tie_remedies(self, start, sequences):
        """A hold of length 0 follows one that the shop lists later only if it moves or grows."""
        for sequence in sequences if self.instance.has_setups else ():
            for first, second in pairwise(sequence):
                time = start[first]
                own = [s for s in sequence if s <= second and self.job[s] == self.job[second]]
                if first > second and all(self._time(start, self.freeing[s]) <= time for s in own):
                    later = range(second, second + min(self.left[second], 2) + 1)
                    return [((first, START), (s, START), 1, 0) for s in later if start[s] <= time]
        return []

    def _time(self, start, event):
        step, is_end = event
        return self.ticks[step].after(start[step], self.duration[step] * is_end)

    def _has_cycle(self, arcs):
        """Whether the arcs deadlock even without calendars, which spares pushing to the limit."""
        lags = [
            (a, b, lag + work + self.duration[a] * from_end - self.duration[b] * to_end)
            for (a, from_end), (b, to_end), lag, work in arcs
            if not (to_end and self.ticks[b].has_periods)
        ]
        start = [0] * len(self.steps)
        for _ in range(len(start) + 1):
            before = list(start)
            for source, target, lag in lags:
                start[target] = max(start[target], start[source] + lag)
            if start == before:
                return False
        return True

    def _pushed(self, arcs, least):
        start, before, limit = list(least), None, self.ticks[0].limit
        while start != before:
            before = list(start)
            for source, target, lag, work in arcs:
                step, ticks = target[0], self.ticks[target[0]]
                needed = ticks.after(self._time(start, source) + lag, work)
                while (missing := needed - self._time(start, target)) > 0 and start[step] < limit:
                    start[step] += 1 if ticks.has_periods and target[1] else missing
                    if needed > limit:
                        return None
            for step in self.steps:
                while start[step] < limit and not self._fits(start, step):
                    start[step] += 1
            if max(self._time(start, (step, END)) for step in self.steps) >= limit:
                return None
        return start

    def _fits(self, start, step):
        ticks, begin = self.ticks[step], start[step]
        return not ticks.has_periods or (
            begin not in ticks.closed
            and ticks.stopped.isdisjoint(range(begin, self._time(start, (step, END))))
            and ticks.emptied.isdisjoint(range(begin, self._time(start, self.freeing[step])))
        )
