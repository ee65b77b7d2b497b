"""Bringing an earlier plan and today's shop to the same steps, clock and ticks."""

import math
import os
import warnings
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from blockshop.arguments.schedules import Source, claims_of, open_plan
from blockshop.formats.document import numbers_steps, scale_of
from blockshop.formats.plans.json_reader import ResultFile
from blockshop.formats.tables.settings import Settings
from blockshop.instances import limits
from blockshop.instances.errors import InputError, InputWarning, located
from blockshop.instances.instance import Instance
from blockshop.instances.rescaling import has_room_for, with_finer_ticks
from blockshop.instances.time_scale import TimeScale
from blockshop.planning.replanning.matching import (
    GONE,
    conversion,
    converted,
    exact_time,
    renumbered,
    with_clock_of,
    with_todays_machines,
)
from blockshop.planning.replanning.messages import moment
from blockshop.schedules.objectives import parse_objective
from blockshop.schedules.schedule import Operation

# Ticks are split into at most this many parts: to keep a begun step exactly, and to reach `now`.
_MOST_PARTS_FOR_STARTS, _MOST_PARTS_FOR_NOW = 3600, 12


class Aligned(NamedTuple):
    shop: Instance  # with the plan's unit and origin, if it had none
    operations: list[Operation]  # the plan's, on that clock
    priorities: list[str]  # the plan's objectives, as far as the shop still defines them
    made_at: float  # the plan's own `now`, on that clock; 0 if it had none


def read_earlier_plan(source: Source, shop: Instance, point: int | None) -> Aligned:
    claim, *others = claims_of(source, shop, point)
    if others:
        raise InputError(
            f"the plan is a front of {len(others) + 1} schedules; say which with --point"
        )
    operations, scale = claim.operations, _scale_if_enough(source, shop)
    if scale is None and (then := claim.solved_shop()):
        operations, scale = renumbered(operations, then, shop), then.scale
    operations = [*operations, *(each._replace(step=GONE) for each in claim.unmatched)]
    operations = with_todays_machines(operations, shop)
    if not {each.job for each in operations} & set(shop.jobs):
        warnings.warn(
            f"the plan has none of the jobs of {shop.name!r}; is it the right file?",
            InputWarning,
            stacklevel=3,
        )
    scale = scale or _recorded_scale(source)
    shop = with_clock_of(shop, scale)
    priorities = []
    for name in claim.priorities:
        with suppress(InputError):
            priorities.append(parse_objective(name, shop).value)
    made_at = conversion(scale, shop.scale)(claim.now) if claim.now else 0
    return Aligned(shop, converted(operations, scale, shop.scale), priorities, made_at)


def warn_if_before(shop: Instance, made_at: float) -> None:
    """A `now` before the plan's own is likely a slip, and lets work move that had begun."""
    then = round(made_at * shop.scale.ticks)
    if shop.now < then:
        warnings.warn(
            f"--now is {moment(shop, shop.now)}, but the plan was made for {moment(shop, then)}; "
            "steps that began in between count as not begun",
            InputWarning,
            stacklevel=3,
        )


def _scale_if_enough(source: Source, shop: Instance) -> TimeScale | None:
    """The scale of the shop in a result file, unless steps must be renumbered.

    Only renumbering needs all of that shop, which takes as long to build as today's.
    """
    if not isinstance(source, ResultFile) or shop.own_number.any() or shop.is_buffer.any():
        return None
    with located(source.path):
        carried = source.document.get("instance")
        return None if carried is None or numbers_steps(carried) else scale_of(carried)


def _recorded_scale(source: Source) -> TimeScale:
    if not isinstance(source, str | os.PathLike):
        return TimeScale()
    rules = open_plan(source).rules
    with located(f"{os.fspath(source)}, recorded rules"):
        recorded = Settings.of(rules.unit, rules.origin)
        return TimeScale(1, recorded.unit, recorded.origin)


def at_time(shop: Instance, now: Fraction, operations: Iterable[Operation]) -> Instance:
    """The shop with its `now`, given in ticks. They become finer if a begun step needs that."""
    if now < shop.now:
        raise InputError(f"--now is before the shop's own 'now', {moment(shop, shop.now)}")
    jobs = set(shop.jobs)
    times = {each.start for each in operations if each.job in jobs}
    starts = [exact_time(time) * shop.scale.ticks for time in times]
    parts = math.lcm(*(start.denominator for start in starts if start < now))
    parts = parts if parts <= _MOST_PARTS_FOR_STARTS else 1
    if (now * parts).denominator <= _MOST_PARTS_FOR_NOW:
        parts *= (now * parts).denominator
    if parts > 1 and has_room_for(replace(shop, now=math.ceil(now)), parts):
        shop, now = with_finer_ticks(shop, parts), now * parts
    shop = replace(shop, now=math.ceil(now))
    try:
        shop.scale.clock_time(shop.horizon)
    except OverflowError:
        raise InputError("--now: the times would run off the calendar") from None
    if shop.horizon * shop.total_weight > limits.MAX_WEIGHTED_TIME:
        raise InputError("--now: it is so late that the weighted sum of times would overflow")
    return shop
