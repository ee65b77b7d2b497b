"""The interval model: any shop, whole or with part of a schedule kept."""

from collections.abc import Callable

import numpy as np

from blockshop.instances.arrays import IntArray
from blockshop.instances.features import CLASSIC, Feature, require_supported
from blockshop.instances.instance import Instance
from blockshop.models.calendars import CalendarConstraints
from blockshop.models.machines import MachineConstraints
from blockshop.models.resources import add_resources
from blockshop.models.routes import add_latest_ends, add_precedences, add_routes
from blockshop.models.scope import Scope
from blockshop.models.setup_times import SetupTimes
from blockshop.models.setups import SetupConstraints
from blockshop.models.variables import Expression, Variables
from blockshop.schedules.schedule import Schedule

SUPPORTED = CLASSIC | {
    *(Feature.STEP_RELEASES, Feature.FIXED_STEPS, Feature.NOW),  # in the variables' domains
    *(Feature.MIN_WAITS, Feature.MAX_WAITS, Feature.LATEST_ENDS),  # in routes.py
    *(Feature.ASSEMBLY, Feature.FROZEN_ORDER),  # in routes.py too
    *(Feature.SETUPS, Feature.CALENDARS, Feature.RESOURCES),  # each in a module of its own
}


class ShopModel:
    """All of a shop's rules as CP-SAT constraints, without an objective.

    Args:
        instance: The shop.
        deadlines: A time that no step needs to pass, for all jobs or for each.
        scope: The part of a schedule that may change, or None for the whole shop.
        should_stop: Once it is true, building ends with `ModelAbandonedError`.
    """

    def __init__(
        self,
        instance: Instance,
        deadlines: int | IntArray,
        scope: Scope | None = None,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        require_supported(instance, SUPPORTED, "the CP-SAT model")
        self.instance, self._scope = instance, scope
        each_job = np.broadcast_to(deadlines, instance.num_jobs)
        variables = self._variables = Variables(instance, each_job, scope, should_stop)
        self.cp, self.horizon = variables.cp, variables.horizon
        add_routes(variables)
        add_precedences(variables)
        add_latest_ends(variables)
        add_resources(variables)
        calendars = CalendarConstraints(variables)
        calendars.add()
        machines = variables.options_by_machine if instance.has_setups else ()
        every_time = (SetupTimes(variables, machine) for machine in machines)
        times = {each.machine: each for each in every_time if each.is_needed}
        holds = MachineConstraints(variables, times)
        holds.add()
        self._setups = [
            SetupConstraints(variables, each, holds.orders, calendars) for each in times.values()
        ]
        for setups in self._setups:
            setups.add()

    def completions(self) -> list[Expression]:
        """The end of each job."""
        return [self._variables.end(step) for step in self.instance.last_step.tolist()]

    def total_setup(self) -> Expression:
        """At least the sum of all set-up times."""
        total = sum(each.total for each in self._setups)
        if not self._scope:
            return total
        kept = self._scope.base.setup.copy()
        kept[self._variables.movable] = 0
        for each in self._setups:
            kept[self.instance.step_of[each.times.tail]] = 0
        return total + int(kept.sum())

    def hint(self, schedule: Schedule) -> None:
        """Hint the decisions; the solver works out the other variables."""
        self._variables.hint(schedule)

    def schedule(self, value: Callable[[Expression], int]) -> Schedule:
        """The schedule that a solution stands for, given the values of its variables."""
        return self._variables.schedule(value)
