"""The rules that a saved plan was made under, and how they carry over to today's shop."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import lcm

from blockshop.instances.errors import InputError, first_few
from blockshop.instances.fields import MACHINE_RULE
from blockshop.instances.instance import Instance
from blockshop.instances.rescaling import has_room_for, with_finer_ticks
from blockshop.instances.rules import Rule, rules_per_machine
from blockshop.schedules.schedule import Operation

RULE_OPTIONS = ("blocking", "swap", "permutation")

_NO_SUCH_MACHINE = "there is no such machine"


@dataclass(frozen=True)
class Difference:
    """A rule on which a plan and a shop disagree. `option` is one of `RULE_OPTIONS`."""

    option: str
    subject: str
    in_plan: str
    in_shop: str

    def __str__(self) -> str:
        return f"{self.subject} is {self.in_plan} in the plan, but {self.in_shop} in the shop"


@dataclass(frozen=True)
class RecordedRules:
    """What a file records of its rules, clock and objectives. None stands for what it does not.

    `blocking` is one rule for all machines, or rules by machine name. Files of the first release
    may hold a list instead, in an order of machines that they do not state; see `by_name`.
    `overridden` names the rules that came from options and not from the shop's own file.
    """

    blocking: Rule | Mapping[str, Rule] | tuple[Rule, ...] | None = None
    swap: bool | None = None
    permutation: bool | None = None
    overridden: frozenset[str] | None = None
    unit: str | None = None
    origin: str | None = None
    now: float = 0  # in the unit
    objectives: tuple[str, ...] = ()  # in order of priority, or those of a front
    ticks: int = 1  # per unit

    def by_name(
        self, instance: Instance, operations: Sequence[Operation], order_is_fixed: bool
    ) -> "RecordedRules":
        """Give a bare list of rules its machines, or refuse if that cannot be done with confidence.

        The list follows the shop's order of machines, unless the shop was sorted since; then it
        follows the order in which the plan's jobs meet them. The times at which the unedited
        `operations` free their machines tell which of the two readings is right.
        """
        if not isinstance(self.blocking, tuple):
            return self
        listed = rules_per_machine(self.blocking, instance.machines)
        if order_is_fixed or listed == instance.machine_rules:
            return replace(self, blocking=dict(zip(instance.machines, listed, strict=True)))
        possible = _possible_rules(instance, operations)
        readings: list[dict[str, Rule]] = []
        for order in (instance.machines, _order_of_first_use(instance, operations)):
            reading = dict(zip(order, listed, strict=True))
            if reading not in readings and all(reading[k] in possible[k] for k in possible):
                readings.append(reading)
        if len(readings) != 1:
            labels = first_few((rule.label for rule in self.blocking), 20, ",")
            raise InputError(
                f"the file lists the rules {labels} "
                "without their machines, and the order of the shop's machines may have changed "
                "since; give --blocking MACHINE=RULE,... and any --swap or --permutation"
            )
        return replace(self, blocking=readings[0])

    def applied_to(self, instance: Instance, options: Sequence[str] = RULE_OPTIONS) -> Instance:
        """The shop under the recorded rules of these `options`. A new machine keeps its own."""
        ruled = instance.with_rules(
            self._machine_rules(instance) if "blocking" in options else None,
            swap=self.swap if "swap" in options else None,
            permutation=self.permutation if "permutation" in options else None,
        )
        # Saved again, the plan should still tell the shop's own rules from the others.
        changed = {each.option for each in self.differences(instance)} | (self.overridden or set())
        return replace(ruled, overridden=instance.overridden | (changed & set(options)))

    def on_recorded_ticks(self, instance: Instance) -> Instance:
        """The shop with ticks as fine as the plan's, which a `now` such as 09:30 may have split."""
        factor = lcm(instance.scale.ticks, self.ticks) // instance.scale.ticks
        is_needed = factor > 1 and has_room_for(instance, factor)
        return with_finer_ticks(instance, factor) if is_needed else instance

    def differences(self, instance: Instance) -> list[Difference]:
        """Where the shop's rules are not the recorded ones."""
        rules = zip(
            instance.machines, self._machine_rules(instance), instance.machine_rules, strict=True
        )
        found = [
            Difference("blocking", f"blocking on {name!r}", recorded.label, own.label)
            for name, recorded, own in rules
            if recorded is not own
        ]
        # Beside a new machine, one that is gone may have been renamed, and have lost its rule.
        named = self.blocking if isinstance(self.blocking, Mapping) else {}
        machines = set(instance.machines)
        if machines - named.keys():
            found += [
                Difference("blocking", f"blocking on {name!r}", rule.label, _NO_SUCH_MACHINE)
                for name, rule in named.items()
                if name not in machines and rule is not Rule.NONE
            ]
        for option in ("swap", "permutation"):
            recorded, own = getattr(self, option), getattr(instance, option)
            if recorded not in (None, own):
                found.append(Difference(option, option, _on_off(recorded), _on_off(own)))
        return found

    def _machine_rules(self, instance: Instance) -> tuple[Rule, ...]:
        if self.blocking is None or isinstance(self.blocking, Mapping):
            own = zip(instance.machines, instance.machine_rules, strict=True)
            return tuple((self.blocking or {}).get(name, rule) for name, rule in own)
        return rules_per_machine(self.blocking, instance.machines)


def _on_off(flag: bool) -> str:
    return "on" if flag else "off"


def _order_of_first_use(instance: Instance, operations: Sequence[Operation]) -> tuple[str, ...]:
    """The machines as a table would introduce them if it listed the jobs in the plan's order."""
    number = {name: job for job, name in enumerate(instance.jobs)}
    jobs = dict.fromkeys(number[each.job] for each in operations if each.job in number)
    used = (
        instance.machines[instance.machine[option]]
        for job in jobs
        for step in instance.steps_of(job)
        for option in instance.options_of(step)
    )
    return tuple(dict.fromkeys([*used, *instance.machines]))


def _possible_rules(instance: Instance, operations: Sequence[Operation]) -> dict[str, set[Rule]]:
    """Per machine, the rules that agree with every time at which the plan frees it."""
    listed = {(each.job, each.step): each for each in operations}
    possible: dict[str, set[Rule]] = defaultdict(lambda: set(Rule))
    for job, name in enumerate(instance.jobs):
        steps = instance.steps_of(job)
        route = [listed[name, k] for k in range(1, len(steps) + 1) if (name, k) in listed]
        for k, step in enumerate(steps[:-1] if len(route) == len(steps) else ()):
            # With a choice of machines, a planner may have changed the machine since.
            option, *others = instance.options_of(step)
            if not others and instance.own_rule[option] == MACHINE_RULE:
                machine = instance.machines[instance.machine[option]]
                possible[machine] &= set(_rules_that_fit(*route[k : k + 3]))
    return possible


def _rules_that_fit(step: Operation, following: Operation, *later: Operation) -> Iterator[Rule]:
    freed_at = {
        Rule.NONE: step.end,
        Rule.RSB: following.start,
        Rule.RCB_STAR: following.end,
        Rule.RCB: later[0].start if later else following.end,
        Rule.NO_WAIT: step.end if following.start == step.end else None,
    }
    return (rule for rule, time in freed_at.items() if step.freed in (None, time))
