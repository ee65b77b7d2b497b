"""Reading a shop as it was when a plan was made."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from blockshop.cli.shop_options import ShopOptions
from blockshop.cli.terminal import tell
from blockshop.instances.errors import InputError, located

if TYPE_CHECKING:
    from blockshop.arguments.schedules import Plan
    from blockshop.formats.files import PathLike
    from blockshop.instances.instance import Instance
    from blockshop.schedules.recorded_rules import Difference, RecordedRules


def read_as_recorded(
    shop: ShopOptions, path: Path, result: "PathLike", *, shop_wins: bool = False
) -> "Instance":
    """The shop at `path` under a result's own rules, unit and origin, unless options say otherwise.

    A warning names every rule that the shop's file has changed since. The result's rule applies,
    and so does its `now`, with the work that had begun by then. With `shop_wins`, the shop's own
    rules and its own `now` apply.
    """
    from blockshop.arguments.schedules import open_plan

    plan = open_plan(result)
    instance = _read_on_recorded_clock(shop, path, plan, shop_wins)
    instance = _under_recorded_rules(instance, shop, path, plan, shop_wins)
    if shop_wins:
        return instance
    instance = plan.rules.on_recorded_ticks(instance)
    if plan.rules.now and plan.rules.now >= instance.scale.to_user(instance.now):
        instance = plan.claims(instance)[0].begun_in(instance, plan.rules.now)
    return instance


def _under_recorded_rules(
    instance: "Instance", shop: ShopOptions, path: Path, plan: "Plan", shop_wins: bool
) -> "Instance":
    from blockshop.arguments.schedules import describe_differences, rules_by_name
    from blockshop.formats.reading import TABLE_SUFFIXES
    from blockshop.schedules.recorded_rules import RULE_OPTIONS

    result = plan.path
    if shop.sets_rules:
        if shop.blocking is None and _has_blocking(plan.rules, instance):
            tell(f"warning: options replace all rules in {result}, so give --blocking too")
        return instance
    if plan.rules.blocking is None:
        tell(
            f"warning: {result} does not record its rules, so only those in {path} apply; "
            "give --blocking, --swap and --permutation as for solve"
        )
    # Benchmarks number their machines. Only in a table could sorting have led to that order.
    is_numbered = instance.machines == tuple(sorted(instance.machines, key=_by_number))
    order_is_fixed = is_numbered and path.suffix.lower() not in TABLE_SUFFIXES
    rules = rules_by_name(plan, instance, order_is_fixed)
    options: tuple[str, ...] = RULE_OPTIONS
    if shop_wins and rules.overridden is not None:
        options = tuple(rules.overridden)
    differences = (each for each in rules.differences(instance) if each.option in options)
    if changes := [each for each in differences if _is_change(each, rules, shop, path)]:
        tell(
            f"warning: {result} was made under other rules than {path} has now: "
            f"{describe_differences(changes)}. The plan's rules apply; give --blocking, --swap or "
            "--permutation to choose others"
        )
    with located(f"{result}, recorded rules"):
        return rules.applied_to(instance, options)


def _read_on_recorded_clock(
    shop: ShopOptions, path: Path, plan: "Plan", shop_wins: bool
) -> "Instance":
    """The shop in the plan's unit and from its origin, with a warning if it states others.

    With `shop_wins`, its own origin applies, as when the planner has rolled on to a new week.
    """
    from blockshop.formats.tables.settings import Settings

    rules = plan.rules
    recorded = replace(shop, unit=shop.unit or rules.unit, origin=shop.origin or rules.origin)
    if recorded == shop or path.suffix.lower() in (".csv", ".tsv"):  # these state no origin
        return recorded.read(path)
    with located(f"{plan.path}, recorded rules"):
        wanted = Settings.of(rules.unit, rules.origin)
    try:
        with warnings.catch_warnings(record=True) as caught:
            own = shop.read(path)
    except InputError:  # it may need the recorded unit or origin
        return recorded.read(path)
    unit = own.scale.unit if shop.unit else wanted.unit or own.scale.unit
    origin = own.scale.origin if shop.origin else wanted.origin or own.scale.origin
    origin = (own.scale.origin or origin) if shop_wins else origin
    if (own.scale.unit, own.scale.origin) == (unit, origin):
        for each in caught:
            warnings.warn(each.message, stacklevel=1)
        return own
    instance = replace(recorded, origin=origin.isoformat() if origin else None).read(path)
    differences: list[tuple[str, object, object]] = []
    if own.scale.origin not in (None, origin):
        differences.append(("origin", origin, own.scale.origin))
    # A unit in a heading is converted, and so is no change.
    if own.scale.unit not in (None, unit) and _work(own) == _work(instance):
        differences.append(("unit", unit, own.scale.unit))
    for option, then, now in differences:
        tell(
            f"warning: the {option} is {then} in {plan.path}, but {now} in {path}. "
            f"The plan's applies; give --{option} to choose another"
        )
    return instance


def _work(instance: "Instance") -> float:
    return instance.scale.to_user(int(instance.duration.sum()))


def _is_change(
    difference: "Difference", rules: "RecordedRules", shop: ShopOptions, path: Path
) -> bool:
    """Whether the shop's file may have changed, rather than an option having filled in a rule."""
    if difference.in_shop not in ("none", "off"):
        return True
    if rules.overridden is None:
        return _is_json(shop, path)  # older files do not tell; of their shops, only JSON has rules
    return difference.option not in rules.overridden


def _has_blocking(rules: "RecordedRules", instance: "Instance") -> bool:
    """Whether leaving out the recorded blocking rules would make a difference."""
    is_unnamed = isinstance(rules.blocking, tuple)
    return is_unnamed or any(each.option == "blocking" for each in rules.differences(instance))


def _is_json(shop: ShopOptions, path: Path) -> bool:
    return shop.format == "json" or (shop.format is None and path.suffix.lower() == ".json")


def _by_number(name: str) -> tuple[int, str]:
    return len(name), name
