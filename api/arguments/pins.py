"""The pins that a user adds to those of a plan, or lifts."""

from collections.abc import Mapping
from typing import TypeAlias

from blockshop.instances.errors import InputError, located, unknown
from blockshop.instances.instance import Instance
from blockshop.planning.replanning.matching import Earlier
from blockshop.schedules.pins import LIFTED, parse_kind

# The kind for all steps, or kinds by job, or by job and step number. None stands for all steps.
Pins: TypeAlias = str | Mapping[str | tuple[str, int] | None, str]


def with_pins(earlier: Earlier, shop: Instance, pins: Pins | None) -> Earlier:
    kinds = dict(earlier.pins)
    planned = {each[:2] for each in earlier.operations}
    with located("--pin"):
        for key, kind in (
            pins if isinstance(pins, Mapping) else {None: pins} if pins else {}
        ).items():
            steps = planned if key is None else planned & _steps(shop, key)
            if not steps:
                raise InputError(f"the plan does not have {key!r}")
            kinds |= dict.fromkeys(steps, parse_kind(kind))
    return earlier._replace(pins={step: kind for step, kind in kinds.items() if kind != LIFTED})


def _steps(shop: Instance, key: str | tuple[str, int]) -> set[tuple[str, int]]:
    name, number = key if isinstance(key, tuple) else (key, None)
    if number is None and name not in shop.jobs:
        job, _, digits = str(name).rpartition(":")
        name, number = (job, int(digits)) if job and digits.isdecimal() else (name, None)
    if name not in shop.jobs:
        raise unknown("job", name, shop.jobs)
    numbers = shop.number[shop.steps_of(shop.jobs.index(name))].tolist()
    if number is not None and number not in numbers:
        raise InputError(f"job {name!r} has no step {number}")
    if number is None:
        return {(name, place) for place in range(1, len(numbers) + 1)}
    return {(name, numbers.index(number) + 1)}
