"""The runs that a benchmark asks for, validated before any of them starts."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from blockshop.arguments.requests import FRONT, parse_objectives
from blockshop.bench.front_rows import FrontRow
from blockshop.bench.rows import Row
from blockshop.hybrid.methods import METHODS, choose_method
from blockshop.hybrid.runtime.effort import Effort
from blockshop.hybrid.runtime.request import SolveRequest
from blockshop.instances.errors import InputError, located, unknown
from blockshop.instances.fingerprint import fingerprint
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.instances.validation import whole_number
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective, parse_objective

_MOST_RUNS = 1_000_000


@dataclass(frozen=True)
class Plan:
    shops: dict[str, Instance]
    methods: tuple[str, ...]
    seeds: range
    objective: Objective
    effort: Effort
    options: dict[str, object]
    further: tuple[Objective, ...] = ()  # in a benchmark of fronts, the other objectives

    @classmethod
    def of(
        cls,
        instances: Iterable[Instance],
        methods: str | Sequence[str],
        seeds: int,
        objective: str,
        effort: Effort,
        options: Mapping[str, object] | None,
        objectives: str | Sequence[str] | None = None,
    ) -> "Plan":
        shops, names = _by_name(instances), _method_names(methods)
        for shop in shops.values():
            if objectives is None:
                targets = [parse_objective(objective, shop)]
            else:
                targets = parse_objectives(objectives, shop, FRONT)
            with located(shop.name):
                for name in names:
                    choose_method(name, shop, Goal.of(*targets))
        for name in names if options else ():
            METHODS[name].load(options)
        most = _MOST_RUNS // (len(shops) * len(names))
        count = whole_number("number of seeds", seeds, least=1, most=most)
        numbers = range(effort.seed, effort.seed + count)
        return cls(shops, names, numbers, targets[0], effort, dict(options or {}), (*targets[1:],))

    @property
    def row_type(self) -> type[Row]:
        return FrontRow if self.further else Row

    @cached_property
    def blank_rows(self) -> list[Row]:
        """A row for every run, in the order of running, with its settings but no result."""
        return [
            replace(row, method=method, seed=seed)
            for row in map(self._blank_row, self.shops.values())
            for method in self.methods
            for seed in self.seeds
        ]

    def request(self, row: Row) -> SolveRequest:
        effort = replace(self.effort, seed=row.seed)
        shop, goal = self.shops[row.instance], Goal.of(self.objective, *self.further)
        return SolveRequest(shop, goal, row.method, effort, self.options, front=bool(self.further))

    def _blank_row(self, shop: Instance) -> Row:
        return self.row_type(
            instance=shop.name,
            jobs=shop.num_jobs,
            machines=shop.num_machines,
            method="",
            seed=0,
            objective=",".join((self.objective, *self.further)),
            blocking=_blocking_label(shop),
            swap=shop.swap,
            permutation=shop.permutation,
            time_limit=self.effort.seconds if math.isfinite(self.effort.seconds) else None,
            iterations=self.effort.iterations,
            workers=self.effort.workers,
            options=json.dumps(self.options, sort_keys=True) if self.options else "",
            fingerprint=fingerprint(shop),
        )


def _by_name(instances: Iterable[Instance]) -> dict[str, Instance]:
    shops = list(instances) if isinstance(instances, Iterable) else [instances]
    if not shops or not all(isinstance(shop, Instance) for shop in shops):
        raise InputError("a benchmark needs one or more instances, as `read` returns them")
    name, count = Counter(shop.name for shop in shops).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} instances are named {name!r}; rows are told apart by name")
    return {shop.name: shop for shop in shops}


def _method_names(methods: str | Sequence[str]) -> tuple[str, ...]:
    listed = methods.split(",") if isinstance(methods, str) else methods
    names = tuple(dict.fromkeys(str(name).strip() for name in listed))
    for name in names or ("",):
        if name not in METHODS:
            raise unknown("method", name, METHODS)
    return names


def _blocking_label(shop: Instance) -> str:
    """The one rule in force, or the list that `--blocking` takes, or else 'mixed'."""
    if len(shop.rules_used) < 2:
        return max(shop.rules_used, default=Rule.NONE).label
    passing = shop.steps_left[shop.step_of] > 0
    if np.array_equal(shop.rule[passing], np.array(shop.machine_rules)[shop.machine[passing]]):
        return ",".join(rule.label for rule in shop.machine_rules)
    return "mixed"
