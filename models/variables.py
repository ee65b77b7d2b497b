"""The variables of the interval model: a start per step and a literal per choice of machine."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from ortools.sat.python import cp_model

from blockshop.instances.arcs import freeing
from blockshop.instances.instance import Instance
from blockshop.models.scope import Role, Scope
from blockshop.schedules.schedule import Schedule

Expression: TypeAlias = cp_model.LinearExprT


class Variables:
    def __init__(
        self, cp: cp_model.CpModel, instance: Instance, horizon: int, scope: Scope | None
    ) -> None:
        self.cp, self.instance, self.horizon, self.scope = cp, instance, horizon, scope
        self.role = scope.role if scope else np.full(instance.num_steps, Role.FREE)
        self.frees = freeing(instance)
        self.movable: list[int] = np.flatnonzero(
            (self.role == Role.ORDERED) | (self.role == Role.FREE)
        ).tolist()
        release = instance.release[instance.job_of].tolist()
        self._starts = {s: cp.new_int_var(release[s], horizon, "") for s in self.movable}
        self._shift = None
        if scope and (shifted := self.role == Role.SHIFTED).any():
            slack = (scope.base.start - instance.release[instance.job_of])[shifted].min()
            self._shift = cp.new_int_var(-int(slack), horizon, "")
        self._chosen: dict[int, cp_model.IntVar] = {}
        self._ends: dict[int, cp_model.IntVar] = {}
        for step in self.movable:
            if len(options := self.options(step)) > 1:
                self._add_choice(step, options)

    def _add_choice(self, step: int, options: range) -> None:
        literals = [self.cp.new_bool_var("") for _ in options]
        self._chosen.update(zip(options, literals, strict=True))
        self.cp.add_exactly_one(literals)
        durations = self.instance.duration[options.start : options.stop].tolist()
        if len(set(durations)) > 1:
            length = self.cp.new_int_var_from_domain(cp_model.Domain.from_values(durations), "")
            self._ends[step] = self.cp.new_int_var(0, self.horizon, "")
            self.cp.new_interval_var(self._starts[step], length, self._ends[step], "")
            for literal, duration in zip(literals, durations, strict=True):
                self.cp.add(length == duration).only_enforce_if(literal)

    def options(self, step: int) -> range:
        if self.scope and self.role[step] != Role.FREE:
            kept = self.scope.base.option[step]
            return range(kept, kept + 1)
        return self.instance.options_of(step)

    def presence(self, *options: int) -> list[cp_model.IntVar]:
        """The literals that say that these options are taken; none where there is no choice."""
        return [self._chosen[option] for option in options if option in self._chosen]

    def start(self, step: int) -> Expression:
        if step in self._starts:
            return self._starts[step]
        assert self.scope
        time = int(self.scope.base.start[step])
        return time if self._shift is None or self.role[step] == Role.FIXED else self._shift + time

    def end(self, step: int) -> Expression:
        if step in self._ends:
            return self._ends[step]
        return self.start(step) + int(self.instance.duration[self.options(step)[0]])

    def freed(self, option: int) -> Expression:
        ref = int(self.frees.ref[option])
        return self.end(ref) if self.frees.at_end[option] else self.start(ref)

    def hint(self, schedule: Schedule) -> None:
        for step, variable in self._starts.items():
            self.cp.add_hint(variable, int(schedule.start[step]))
        for option, literal in self._chosen.items():
            self.cp.add_hint(
                literal, bool(schedule.option[self.instance.step_of[option]] == option)
            )
        if self._shift is not None:
            self.cp.add_hint(self._shift, 0)

    def schedule(self, value: Callable[[Expression], int]) -> Schedule:
        option, start = self.instance.first_option[:-1].copy(), np.zeros_like(self.role)
        if self.scope:
            option, start = self.scope.base.option.copy(), self.scope.base.start.copy()
        if self._shift is not None:
            start[self.role == Role.SHIFTED] += value(self._shift)
        start[self.movable] = [value(variable) for variable in self._starts.values()]
        for each, literal in self._chosen.items():
            if value(literal):
                option[self.instance.step_of[each]] = each
        return Schedule(self.instance, option, start)
