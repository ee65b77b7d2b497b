"""The one model behind job shops, flexible job shops and flow shops."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from blockshop.instances.errors import InputError
from blockshop.instances.rules import Blocking, Rule, rules_per_machine
from blockshop.instances.time_scale import TimeScale

IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]

MACHINE_RULE = -1  # in `own_rule`: the option follows its machine's rule


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A validated shop. Make one with `Builder` or `read`.

    Steps are numbered across all jobs, job by job. An option is one way to run a step: a machine,
    a duration and a rule. Times are in ticks (see `scale`).
    """

    name: str
    jobs: tuple[str, ...]
    machines: tuple[str, ...]
    first_step: IntArray  # per job, and one past the end
    first_option: IntArray  # per step, and one past the end
    machine: IntArray  # per option
    duration: IntArray  # per option
    own_rule: IntArray  # per option
    release: IntArray  # per job
    due: IntArray  # per job; 0 where `has_due` is false
    has_due: BoolArray
    weight: IntArray  # per job
    machine_rules: tuple[Rule, ...]
    scale: TimeScale
    swap: bool = False
    permutation: bool = False

    def __post_init__(self) -> None:
        if self.permutation and self.flow_shop_obstacle:
            raise InputError(f"--permutation needs a flow shop, but {self.flow_shop_obstacle}")

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {self.num_jobs} jobs, {self.num_machines} machines, "
            f"{self.num_steps} steps>"
        )

    def with_rules(
        self,
        blocking: Blocking | None = None,
        *,
        swap: bool | None = None,
        permutation: bool | None = None,
    ) -> "Instance":
        """The same shop under other rules. A step's own rule wins over `blocking`."""
        rules = self.machine_rules
        return replace(
            self,
            machine_rules=rules if blocking is None else rules_per_machine(blocking, self.machines),
            swap=self.swap if swap is None else bool(swap),
            permutation=self.permutation if permutation is None else bool(permutation),
        )

    @property
    def num_jobs(self) -> int:
        return len(self.jobs)

    @property
    def num_machines(self) -> int:
        return len(self.machines)

    @property
    def num_steps(self) -> int:
        return len(self.first_option) - 1

    def steps_of(self, job: int) -> range:
        return range(self.first_step[job], self.first_step[job + 1])

    def options_of(self, step: int) -> range:
        return range(self.first_option[step], self.first_option[step + 1])

    @cached_property
    def job_of(self) -> IntArray:
        """The job of each step."""
        return np.repeat(np.arange(self.num_jobs), np.diff(self.first_step))

    @cached_property
    def step_of(self) -> IntArray:
        """The step of each option."""
        return np.repeat(np.arange(self.num_steps), np.diff(self.first_option))

    @cached_property
    def last_step(self) -> IntArray:
        return self.first_step[1:] - 1

    @cached_property
    def steps_left(self) -> IntArray:
        """How many steps follow each step in its job."""
        return self.last_step[self.job_of] - np.arange(self.num_steps)

    @cached_property
    def rule(self) -> IntArray:
        """The rule in force for each option."""
        inherited = np.array(self.machine_rules, dtype=np.int64)[self.machine]
        rule = np.where(self.own_rule == MACHINE_RULE, inherited, self.own_rule)
        return np.where(self.steps_left[self.step_of] == 0, Rule.NONE, rule)

    @cached_property
    def rules_used(self) -> frozenset[Rule]:
        """The rules of all steps but the last of each job."""
        codes = np.unique(self.rule[self.steps_left[self.step_of] > 0])
        return frozenset(Rule(code) for code in codes.tolist())

    @cached_property
    def shortest(self) -> IntArray:
        """The least duration of each step."""
        return np.minimum.reduceat(self.duration, self.first_option[:-1])

    @cached_property
    def horizon(self) -> int:
        """A time by which every schedule without needless waiting has ended."""
        longest = np.maximum.reduceat(self.duration, self.first_option[:-1])
        return int(self.release.max() + longest.sum())

    @cached_property
    def total_weight(self) -> int:
        return int(self.weight.sum())

    @cached_property
    def num_pairs(self) -> int:
        """How many pairs of steps may meet on a machine."""
        crowd = np.bincount(self.machine)
        return int((crowd * (crowd - 1)).sum()) // 2

    @property
    def is_buffered(self) -> bool:
        return self.rules_used <= {Rule.NONE}

    @property
    def is_flexible(self) -> bool:
        return len(self.machine) > self.num_steps

    @property
    def forbids_rings(self) -> bool:
        """Whether the rules can form a swap that the shop cannot perform."""
        return not self.swap and bool(self.rules_used & {Rule.RSB, Rule.RCB})

    @property
    def is_flow_shop(self) -> bool:
        return self.flow_shop_obstacle is None

    @cached_property
    def keeps_one_order(self) -> bool:
        """Whether the shop is a flow shop in which no job can overtake another."""
        is_tight = Rule.NONE not in self.rules_used and bool(self.duration.all())
        return self.permutation or (is_tight and self.is_flow_shop)

    @cached_property
    def flow_shop_obstacle(self) -> str | None:
        """Why not all jobs take one route without revisits or choices; None if they do."""
        if self.is_flexible:
            step = int(np.argmax(np.diff(self.first_option) > 1))
            return f"job {self.jobs[self.job_of[step]]!r} has a choice of machines"
        routes = np.split(self.machine, self.first_step[1:-1])
        if len(np.unique(routes[0])) < len(routes[0]):
            return f"job {self.jobs[0]!r} visits a machine twice"
        for name, route in zip(self.jobs, routes, strict=True):
            if not np.array_equal(route, routes[0]):
                return f"job {name!r} takes another route than job {self.jobs[0]!r}"
        return None
