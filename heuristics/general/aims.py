"""What the general search judges by at each stage, as prices and settings for its kernels."""

import numpy as np

from blockshop.heuristics.general import pricing
from blockshop.heuristics.general.network import Network
from blockshop.heuristics.general.state import BY_GOAL, BY_LINEAR_COST, BY_PATH, Focus
from blockshop.heuristics.kernels.cooling import goal_unit, mean_duration
from blockshop.heuristics.kernels.records import Records
from blockshop.instances.arrays import IntArray
from blockshop.instances.features import Feature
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
_ALLOWANCE = 0.7  # in mean durations
# The chance of inserting by slack. It changes in leaps under calendars, and stands in for a sum.
_SLACK_CHANCE, _CALENDAR_SLACK_CHANCE, _SUM_SLACK_CHANCE = 1.0, 0.5, 0.3
_GOAL_LINEAR_SHARE = 0.02
_CHANGE_RATE = 2.0  # in unit costs, for a changed place in a queue where that matters
_LIMIT_RATE = 100  # what a tick beyond a hard limit costs in a first schedule, in usual ticks


class Aims:
    """`unit` is about what the present aim loses by a delay of one mean duration. `rigidity` is 1
    if no step may wait, and 0 if each may wait for two mean durations.
    """

    def __init__(
        self, instance: Instance, goal: Goal, network: Network, settings: Records, policy: Records
    ) -> None:
        self._instance, self._goal, self._network = instance, goal, network
        self._settings, self._policy, self._state = settings, policy, network.state[0]
        self.unit = self._duration = mean_duration(instance)
        waits = instance.longest_wait[instance.steps_left[instance.step_of] > 0]
        tightness = np.maximum(1 - waits / (2 * self._duration), 0)
        self.rigidity = float(tightness.sum()) / max(len(waits), 1)
        self._slopes = np.zeros(instance.num_jobs)
        settings["least_removed"], settings["most_removed"] = _REMOVED

    @property
    def restores_reference(self) -> bool:
        """Whether the goal is only to come closer to its reference, as its value is capped."""
        goal = self._goal
        return bool(goal.reference) and {*goal.objectives} <= dict(goal.caps).keys()

    def at_first_schedule(self, jobs: int) -> None:
        """Judge by the goal, and let hard limits be missed at a high price."""
        self.at_goal(jobs)
        rate = _LIMIT_RATE * self.unit / self._duration
        pricing.price_limits(self._network, self._instance, rate)
        self._state["change_rate"] = bool(self._goal.reference) * _CHANGE_RATE * self.unit
        self._policy["skip_chance"] = 0
        self._policy["nodes_per_step"], self._policy["nodes_per_root"] = _MORE_NODES

    def at_limits(self) -> None:
        """Judge by how far the hard limits are missed."""
        pricing.price_breaches(self._network, self._instance)
        self._reset(self._duration)
        self._settings["focus"] = Focus.LATE_STEPS
        self._state["change_rate"] = bool(self._goal.reference) * _CHANGE_RATE / 10

    def at_goal(self, jobs: int) -> None:
        """Judge by the goal's linear cost, for windows of this many jobs."""
        instance, goal, settings = self._instance, self._goal, self._settings
        pricing.price_goal(self._network, instance, goal, jobs)
        self._slopes = self._network.nodes["slope"][instance.last_step]
        self._reset(goal_unit(instance, goal, jobs))
        settings["has_caps"] = any(not objective.is_maximum for objective, _ in goal.caps)
        if goal.objectives == (Objective.TOTAL_SETUP,) or self.restores_reference:
            settings["allowance"] *= instance.longest_route
        if self.restores_reference:
            self._state["change_rate"] = _CHANGE_RATE * self.unit
            settings["linear_share"], settings["focus"] = 0, Focus.CHANGES
        elif goal.reference:  # all changes together weigh less than one tick of the goal
            self._state["change_rate"] = 0.4 / instance.num_steps

    def make_room(self, jobs: int, later: IntArray) -> None:
        """After `at_goal`: draw a window of this many jobs forward, for the `later` ones' sake."""
        instance, nodes, last = self._instance, self._network.nodes, self._instance.last_step
        worth = pricing.room_worth(nodes[last[later]], instance, self._goal)
        nodes["slope"][last] = self._slopes + worth * pricing.density(instance, jobs)

    def finish(self) -> None:
        """After `at_goal`: no jobs follow the window, so judge by the goal itself."""
        goal, settings = self._goal, self._settings
        if self.restores_reference:
            return
        self._network.nodes["slope"][self._instance.last_step] = self._slopes
        settings["tracks_goal"] = True
        if goal.is_maximum:
            self._judge_by_path()
        elif len(goal.objectives) > 1 or settings["has_caps"]:
            settings["judge"], settings["linear_share"] = BY_GOAL, _GOAL_LINEAR_SHARE

    def _judge_by_path(self) -> None:
        settings = self._settings
        leaps = settings["has_caps"] or Feature.CALENDARS in self._instance.features
        settings["judge"], settings["linear_share"] = BY_PATH, 0
        settings["allowance"] *= settings["has_caps"]
        settings["slack_chance"] = _CALENDAR_SLACK_CHANCE if leaps else _SLACK_CHANCE
        settings["most_removed"] = _REMOVED[1] if leaps else _MOST_REMOVED_BY_SLACK

    def _reset(self, unit: float) -> None:
        self.unit, settings = unit, self._settings
        settings["judge"], settings["linear_share"] = BY_LINEAR_COST, 1
        settings["has_caps"], settings["tracks_goal"], settings["focus"] = False, False, Focus.NONE
        settings["allowance"] = round(_ALLOWANCE * self._duration) + 1
        settings["slack_chance"] = _SUM_SLACK_CHANCE
        self._state["change_rate"] = 0
        self._policy["overlap_rate"] = _OVERLAP_SHARE * unit / self._duration
        self._policy["skip_chance"] = _SKIP_CHANCE
        nodes = _MORE_NODES if self.rigidity > _RIGID else _NODES
        self._policy["nodes_per_step"], self._policy["nodes_per_root"] = nodes
