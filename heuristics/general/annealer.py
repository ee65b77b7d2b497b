"""The general search's memory, and the calls that work on it."""

from collections.abc import Iterable, Iterator, Sequence
from math import sqrt

import numpy as np

from blockshop.heuristics.general import annealing, pricing
from blockshop.heuristics.general.aims import Aims
from blockshop.heuristics.general.building import MOST_SEATS_PER_NEED, empty_network, empty_tree
from blockshop.heuristics.general.construction import construct
from blockshop.heuristics.general.lanes import deal_lanes
from blockshop.heuristics.general.state import MOST_REMOVED, SETTINGS, AnnealingState, Snapshot
from blockshop.heuristics.general.window import load, time_all
from blockshop.heuristics.kernels.costs import COSTS, cost_model
from blockshop.heuristics.kernels.randomness import RandomState
from blockshop.heuristics.kernels.records import integers
from blockshop.heuristics.worker import NO_FRONT
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule

# While a first schedule is built, this many steps may be pushed; more if jobs have begun.
_PUSHABLE_STEPS, _PUSHABLE_STEPS_TIMES_JOBS = 200, 1_000_000
_STEPS_PER_SLICE = 20_000  # the steps of the window, times the iterations or the jobs inserted
_ITERATIONS_PER_DEALING = 100
_AMPLE_ITERATIONS_PER_JOB = 1500


class NoTimingError(Exception):
    """The annealer's orders deadlock, or take too many pushes. It must be loaded anew."""


def temperature_scale(iterations: float, jobs: int) -> float:
    """A short run cannot restore the order that a high temperature destroys, so it stays colder."""
    return min(1.0, sqrt(iterations / jobs / _AMPLE_ITERATIONS_PER_JOB))


class Annealer:
    """Holds one schedule, and anneals a window of its jobs while the others are frozen."""

    def __init__(self, instance: Instance, goal: Goal, random: RandomState, reach: int = 0) -> None:
        """`reach` is a time that good schedules will not pass, or 0 if none is known."""
        self.instance, self.goal = instance, goal
        network = self.network = empty_network(instance, reach)
        self.steps = network.nodes[: instance.num_steps]
        if goal.reference:
            self.steps["old_option"] = goal.reference.option
            self.steps["old_start"] = goal.reference.start
        self._blank = network.nodes.copy(), network.machines.copy()
        self._tree, self._model = empty_tree(instance, random), cost_model(instance, goal)
        caps = dict(goal.caps)
        self._search = AnnealingState(
            costs=np.full(1, np.inf, COSTS),
            settings=np.zeros(1, SETTINGS),
            window=integers(instance.num_jobs),
            order=integers(instance.num_steps),
            start=integers(instance.num_steps),
            completion=integers(instance.num_jobs),
            caps=np.array([caps.get(objective, NEVER) for objective in Objective]),
            removed=integers(MOST_REMOVED),
            absent=integers(instance.num_jobs),
            before_removal=Snapshot(network.nodes.copy(), network.seats.copy()),
            best=Snapshot(network.nodes.copy(), network.seats.copy()),
        )
        self.aims = Aims(instance, goal, network, self._search.settings[0], self._tree.policy[0])
        self._window, self._since_dealing = integers(0), 0
        self._hard_ends = pricing.hard_ends(instance)

    def load(self, schedule: Schedule) -> None:
        self.load_orders(schedule.time_order, schedule.option, schedule.start)

    def load_orders(self, steps: IntArray, option: IntArray, start: IntArray) -> None:
        """Let the machines serve these steps, which are those of whole jobs, in this order."""
        network = self.network
        network.nodes[:], network.machines[:] = self._blank
        network.state["setup"] = network.state["changes"] = 0
        network.seats["before"] = network.seats["after"] = np.arange(len(network.seats))
        load(network, steps, option, start)
        self._deal_lanes()

    def retime(self, jobs: IntArray) -> None:
        """Start these jobs as early as their orders allow."""
        self.aims.at_limits()
        self.open_window(jobs)
        self.run(0.0, 0, NO_FRONT)

    def construct(self, order: Sequence[int], placed: int = 0) -> Iterator[bool]:
        """Insert the jobs of `order` after the first `placed`, which are in place already.

        Hard limits may be missed. Yields after each batch whether all its jobs found a place.
        """
        instance, jobs = self.instance, np.array(order)
        if not placed:
            self.load_orders(jobs[:0], jobs[:0], jobs[:0])
        started = int(instance.has_fixed_start.sum())
        bound = max(placed, 2 * started) * instance.num_steps // instance.num_jobs
        affordable = _PUSHABLE_STEPS_TIMES_JOBS // max(len(jobs) - placed, 1)
        steps = max(_PUSHABLE_STEPS, min(bound, affordable))
        window = min(max(1, steps * instance.num_jobs // instance.num_steps), len(jobs))
        self.aims.at_first_schedule(window)
        batch = max(1, _STEPS_PER_SLICE // steps)
        for begin in range(placed, len(jobs), batch):
            end = min(begin + batch, len(jobs))
            yield construct(self.network, self._tree, jobs, begin, end, window)

    def open_window(self, jobs: IntArray) -> None:
        """Anneal these jobs from now on, and forget the best schedule."""
        self._window = self._search.window[: len(jobs)]
        self._window[:], self._search.settings["jobs"] = jobs, len(jobs)
        self._search.completion[:] = self.completion
        self._search.costs[0] = np.inf, np.inf

    def run(self, temperature: float, iterations: int, front: IntArray) -> int:
        """See `kernels.driver.Annealing`."""
        if self._since_dealing >= _ITERATIONS_PER_DEALING:
            self._deal_lanes()
        self._since_dealing += iterations
        memory = self.network, self._tree, self._search, self._model
        left = annealing.anneal(*memory, front, temperature, iterations)
        if left < 0:
            raise NoTimingError
        return left

    def meet_limits(self, slices: Iterable[int], temperature: float) -> None:
        """Anneal the times by which hard limits are missed, until none is or the slices end."""
        self.aims.at_limits()
        self.open_window(np.arange(self.instance.num_jobs))
        best = self._search.best.nodes[: len(self.steps)]
        for iterations in slices:
            self.run(temperature * self.aims.unit, iterations, NO_FRONT)
            if (best["end"] <= self._hard_ends).all():
                break
        self.return_to_best()

    def return_to_best(self) -> None:
        if self.best_cost < np.inf:
            annealing.return_to_best(self.network, self._search)
            self._deal_lanes()  # they may have been dealt anew since that schedule was saved

    @property
    def first_slice(self) -> int:
        """About as many iterations of the window as fit in a slice of time."""
        jobs = len(self._window) or self.instance.num_jobs
        steps = jobs * self.instance.num_steps // self.instance.num_jobs
        return _STEPS_PER_SLICE // (steps + 20) + 1

    @property
    def movable_jobs(self) -> IntArray:
        is_open = self.instance.fixed_start < 0
        return np.flatnonzero(np.logical_or.reduceat(is_open, self.instance.first_step[:-1]))

    @property
    def keeps_limits(self) -> bool:
        return bool((self.steps["end"] <= self._hard_ends).all())

    @property
    def completion(self) -> IntArray:
        return self.steps["end"][self.instance.last_step]

    @property
    def best_cost(self) -> float:
        return float(self._search.costs[0]["best"])

    def best_schedule(self) -> Schedule | None:
        option, start = self.steps["option"].copy(), self.steps["start"].copy()
        inside = np.isin(self.instance.job_of, self._window)
        best = self._search.best.nodes[: len(inside)]
        option[inside], start[inside] = best["option"][inside], best["start"][inside]
        return self._if_sound(Schedule(self.instance, option, start))

    def current_schedule(self) -> Schedule | None:
        return self._if_sound(Schedule(self.instance, self.steps["option"], self.steps["start"]))

    def tight_schedule(self) -> Schedule | None:
        """The current schedule, with the frozen steps too as early as their orders allow."""
        nodes, state = self.network.nodes.copy(), self.network.state.copy()
        schedule = self.current_schedule()
        if time_all(self.network, np.argsort(self.steps["start"], kind="stable")):
            schedule = self.current_schedule() or schedule
        self.network.nodes[:], self.network.state[:] = nodes, state
        return schedule

    def _if_sound(self, schedule: Schedule) -> Schedule | None:
        # The checker may take holds of length 0 at one instant in another order than ours. And
        # where needs are rounded up, another search's schedule may overfill the lanes.
        instance = self.instance
        is_exact = instance.duration.all() and (instance.needs[:, 2] <= MOST_SEATS_PER_NEED).all()
        return schedule if is_exact or not find_faults(schedule) else None

    def _deal_lanes(self) -> None:
        self._since_dealing = 0
        if len(self.network.lane_entry):
            steps = self.steps
            users = np.flatnonzero(
                (steps["first_seat"] < steps["last_seat"]) & (steps["start"] < NEVER)
            )
            deal_lanes(self.network, users[np.argsort(steps["start"][users], kind="stable")])
