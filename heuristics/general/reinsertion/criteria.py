"""What reinsertion judges by at each stage, as prices and settings for its kernels."""

import numpy as np

from blockshop.heuristics.general import prices
from blockshop.heuristics.general.openings import FAR
from blockshop.heuristics.general.reinsertion.insertion import Policy
from blockshop.heuristics.general.reinsertion.network import Network
from blockshop.heuristics.general.reinsertion.state import (
    BY_GOAL,
    BY_LINEAR_COST,
    BY_PATH,
    Focus,
    Settings,
)
from blockshop.heuristics.kernels.cooling import goal_unit, mean_duration
from blockshop.heuristics.kernels.records import columns
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective

# The nodes of an insertion per step of its job: in all, and below one slot of the first step.
# First schedules get more, and so do rigid jobs, which run into more dead ends.
_NODES, _MORE_NODES, _RIGID = (6, 3), (15, 4), 0.4
_SKIP_CHANCE = 0.01  # of overlooking a slot
_REMOVED = (1, 4)  # jobs, at least and at most
_MOST_REMOVED_BY_SLACK = 3
_OVERLAP_SHARE = 0.15  # of a unit cost, for pushing another step by a mean duration
_ALLOWANCE, _WINDOW_ALLOWANCE = 0.7, 1.2  # in mean durations
_SETUP_ROOM = 3  # a tick of set-up takes as much room as this many ticks of one machine
# The chance of inserting by slack: where slack is exact, where calendars make it change in leaps,
# and where it only stands in for a sum.
_SLACK_CHANCE, _CALENDAR_SLACK_CHANCE, _SUM_SLACK_CHANCE = 1.0, 0.5, 0.3
_GOAL_LINEAR_SHARE = 0.02
_DENSITY_SHARE = 0.01  # of a delay's usual cost, for ending early where the goal does not ask it
_CHANGE_RATE = 2.0  # in unit costs, for a changed place in a queue where that matters
_LIMIT_RATE = 100  # what a tick beyond a hard limit costs in a first schedule, in usual ticks


class Criteria:
    """Sets the prices of a network.

    Attributes:
        unit: About what the present criterion loses by a delay of one mean duration.
        rigidity: 1 if no step may wait, and 0 if each may wait for two mean durations.
    """

    def __init__(
        self, instance: Instance, goal: Goal, network: Network, settings: Settings, policy: Policy
    ) -> None:
        self._instance, self._goal = instance, goal
        self._steps = columns(network.nodes)[: instance.num_steps]
        self._jobs = columns(network.jobs)
        self._settings, self._policy, self._state = settings, policy, network.state[0]
        self.unit = self._duration = mean_duration(instance)
        step = instance.inner.options.step
        waits = columns(network.options).max_wait[: len(step)][self._steps.is_last[step] == 0]
        tightness = np.maximum(1 - waits / (2 * self._duration), 0)
        self.rigidity = float(tightness.sum()) / max(len(waits), 1)
        self._density = prices.density(instance, 1)
        self._slopes, self._setup_rate = np.zeros(instance.num_jobs), 0.0

    @property
    def restores_reference(self) -> bool:
        """Whether the goal is only to come closer to its reference, as its value is capped."""
        goal = self._goal
        return bool(goal.reference) and {*goal.objectives} <= dict(goal.caps).keys()

    def at_first_schedule(self, jobs: int) -> None:
        """Judge by the goal, and let hard limits be missed at a high price."""
        self.at_goal(jobs)
        self._price_limits(_LIMIT_RATE * self.unit / self._duration)
        self._state.change_rate = bool(self._goal.reference) * _CHANGE_RATE * self.unit
        self._policy.skip_chance = 0
        self._policy.nodes_per_step, self._policy.nodes_per_root = _MORE_NODES

    def at_limits(self) -> None:
        """Judge by how far the hard limits are missed, and a little by the density."""
        last = self._instance.last_step
        prices.clear_prices(self._steps)
        self._steps.slope[last] = _DENSITY_SHARE * self._density / len(last)
        self._price_limits(1.0)
        self._jobs.free_until = self._steps.due[last]
        self._reset(self._duration)
        self._settings.focus = Focus.LATE_STEPS
        self._state.change_rate = bool(self._goal.reference) * _CHANGE_RATE / 10

    def at_goal(self, jobs: int) -> None:
        """Judge by the goal's linear cost, for windows of this many jobs."""
        instance, goal, settings, steps = self._instance, self._goal, self._settings, self._steps
        rates, last = prices.goal_rates(instance, goal, jobs), instance.last_step
        self._reset(goal_unit(instance, goal, jobs))
        prices.price_sums(steps, instance, goal, rates)
        per_tick = sum(rate for objective, rate in rates.items() if objective.is_maximum)
        per_tick += _DENSITY_SHARE * self.unit / self._duration
        steps.slope[last] += per_tick * self._density / jobs
        steps.cannot_move, self._slopes = steps.is_fixed, steps.slope[last]
        self._state.setup_rate = self._setup_rate = rates.get(Objective.TOTAL_SETUP, 0)
        self._jobs.free_until = steps.due[last] * all(each.needs_due_dates for each in rates)
        if goal.is_maximum:
            self._jobs.delivery = goal.deliveries(instance)
        settings.has_caps = any(not objective.is_maximum for objective, _ in goal.caps)
        if goal.objectives == (Objective.TOTAL_SETUP,) or self.restores_reference:
            settings.allowance *= instance.longest_route
        self._state.change_rate = prices.change_rate(instance, goal)
        if self.restores_reference:
            self._state.change_rate = _CHANGE_RATE * self.unit
            settings.linear_share, settings.focus = 0, Focus.CHANGES

    def make_room(self, window: IntArray, worth: float, style: float) -> None:
        """After `at_goal`: draw a window's jobs forward, as each tick is `worth` this to others.

        A `style` of 0 charges set-ups most, and one of 1 inserts by slack most often.
        """
        instance, settings = self._instance, self._settings
        slopes = worth * self._density[window] / len(window)
        self._steps.slope[instance.last_step[window]] = self._slopes[window] + slopes
        self._state.setup_rate = (
            self._setup_rate + _SETUP_ROOM * (1 - style) * worth / instance.num_machines
        )
        settings.slack_chance = style * _SUM_SLACK_CHANCE
        settings.allowance = max(settings.allowance, round(_WINDOW_ALLOWANCE * self._duration))
        if worth:
            self._jobs.free_until[window] = 0

    def finish(self) -> None:
        """After `at_goal`: no jobs follow the window, so judge by the goal itself."""
        goal, settings = self._goal, self._settings
        if self.restores_reference:
            return
        self._steps.slope[self._instance.last_step] = self._slopes
        self._state.setup_rate, settings.tracks_goal = self._setup_rate, True
        if goal.is_maximum:
            self._judge_by_path()
        elif len(goal.objectives) > 1 or settings.has_caps:
            settings.judge, settings.linear_share = BY_GOAL, _GOAL_LINEAR_SHARE

    def _judge_by_path(self) -> None:
        settings = self._settings
        leaps = settings.has_caps or self._instance.inner.has_calendars
        settings.judge, settings.linear_share = BY_PATH, 0
        settings.allowance *= settings.has_caps
        settings.slack_chance = _CALENDAR_SLACK_CHANCE if leaps else _SLACK_CHANCE
        settings.most_removed = _REMOVED[1] if leaps else _MOST_REMOVED_BY_SLACK

    def _price_limits(self, rate: float) -> None:
        """Let steps miss their hard limits, at this cost per tick, on top of the present prices."""
        steps = self._steps
        steps.deadline, steps.cannot_move, limited = FAR, False, steps.hard_end < FAR
        steps.due[limited], steps.is_priced[limited] = steps.hard_end[limited], True
        steps.rate[limited], steps.fine[limited] = rate, rate * self._duration

    def _reset(self, unit: float) -> None:
        self.unit, settings, policy = unit, self._settings, self._policy
        settings.judge, settings.linear_share = BY_LINEAR_COST, 1
        settings.has_caps, settings.tracks_goal, settings.focus = False, False, Focus.NONE
        settings.allowance = round(_ALLOWANCE * self._duration) + 1
        settings.slack_chance = _SUM_SLACK_CHANCE
        settings.least_removed, settings.most_removed = _REMOVED
        self._state.change_rate = self._state.setup_rate = 0
        policy.overlap_rate = _OVERLAP_SHARE * unit / self._duration
        policy.skip_chance = _SKIP_CHANCE
        policy.nodes_per_step, policy.nodes_per_root = (
            _MORE_NODES if self.rigidity > _RIGID else _NODES
        )
