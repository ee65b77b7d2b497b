"""The interval model: any shop, whole or with part of a schedule kept."""

from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.models.machines import MachineConstraints
from blockshop.models.scope import Role, Scope
from blockshop.models.variables import Expression, Variables
from blockshop.schedules.schedule import Schedule


class ShopModel:
    def __init__(self, instance: Instance, horizon: int, scope: Scope | None = None) -> None:
        self.cp = cp_model.CpModel()
        self.instance, self.horizon = instance, horizon
        self._variables = Variables(self.cp, instance, horizon, scope)
        self._add_routes()
        MachineConstraints(self._variables).add()

    def _add_routes(self) -> None:
        variables, role = self._variables, self._variables.role
        inert = (role == np.roll(role, -1)) & ((role == Role.FIXED) | (role == Role.SHIFTED))
        for step in np.flatnonzero((self.instance.steps_left > 0) & ~inert).tolist():
            end, then = variables.end(step), variables.start(step + 1)
            self.cp.add(then >= end)
            for option in variables.options(step):
                if self.instance.rule[option] == Rule.NO_WAIT:
                    self.cp.add(then == end).only_enforce_if(variables.presence(option))

    def completions(self) -> list[Expression]:
        return [self._variables.end(step) for step in self.instance.last_step.tolist()]

    def hint(self, schedule: Schedule) -> None:
        self._variables.hint(schedule)

    def schedule(self, value: Callable[[Expression], int]) -> Schedule:
        return self._variables.schedule(value)
