"""Blocking rules: when a step frees its machine."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import TypeAlias

from blockshop.instances.errors import InputError, unknown


class Rule(IntEnum):
    NONE = 0
    RSB = 1
    RCB_STAR = 2
    RCB = 3
    NO_WAIT = 4

    @property
    def label(self) -> str:
        return _NAMES[self][0]


_NAMES = {
    Rule.NONE: ("none", "wb"),
    Rule.RSB: ("rsb", "until-next-starts"),
    Rule.RCB_STAR: ("rcb*", "rcb-star", "until-next-ends"),
    Rule.RCB: ("rcb", "until-next-leaves"),
    Rule.NO_WAIT: ("no-wait",),
}
_BY_NAME = {name: rule for rule, names in _NAMES.items() for name in names} | {
    "nowait": Rule.NO_WAIT
}

Blocking: TypeAlias = str | Rule | Sequence[str | Rule] | Mapping[str, str | Rule]


def parse_rule(name: object) -> Rule:
    if isinstance(name, Rule):
        return name
    key = "-".join(str(name).lower().replace("_", " ").split())
    if key not in _BY_NAME:
        raise unknown("blocking rule", name, (rule.label for rule in Rule))
    return _BY_NAME[key]


def rules_per_machine(blocking: Blocking, machines: Sequence[str]) -> tuple[Rule, ...]:
    """Spell out one rule, a list in machine order, or rules by machine name."""
    if isinstance(blocking, str):
        blocking = _split(blocking)
    if isinstance(blocking, str | Rule):
        return (parse_rule(blocking),) * len(machines)
    if isinstance(blocking, Mapping):
        for name in blocking.keys() - set(machines):
            raise unknown("machine", name, machines)
        return tuple(parse_rule(blocking.get(name, Rule.NONE)) for name in machines)
    rules = tuple(parse_rule(name) for name in blocking)
    if len(rules) not in (len(machines) - 1, len(machines)):
        raise InputError(
            f"the list has {len(rules)} blocking rules, but the shop has {len(machines)} machines; "
            "give one rule for all, or one per machine (the last may be left out)"
        )
    return (*rules, Rule.NONE)[: len(machines)]


def _split(text: str) -> Blocking:
    parts = text.split(",")
    if all("=" in part for part in parts):
        pairs = (part.rpartition("=") for part in parts)
        return {machine.strip(): rule for machine, _, rule in pairs}
    return parts if len(parts) > 1 else text
