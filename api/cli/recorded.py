"""Reading a shop as it was when a plan was made."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from blockshop.cli.shop_options import ShopOptions
from blockshop.cli.terminal import tell
from blockshop.instances.errors import located

if TYPE_CHECKING:
    from blockshop.instances.formats.files import PathLike
    from blockshop.instances.instance import Instance
    from blockshop.schedules.recorded_rules import Difference, RecordedRules
    from blockshop.sources import Plan


def read_as_recorded(
    shop: ShopOptions, path: Path, result: "PathLike", *, shop_wins: bool = False
) -> "Instance":
    """The shop at `path` under a result's own rules, unit and origin, unless options say otherwise.

    A warning names every rule that the shop's file has changed since. The result's rule applies,
    and so does its `now`, with the work that had begun by then. With `shop_wins`, the shop's own
    rules and its own `now` apply.
    """
    from blockshop.sources import open_plan

    plan = open_plan(result)
    instance = _read_on_recorded_clock(shop, path, plan.path, plan.rules)
    instance = _under_recorded_rules(instance, shop, path, plan, shop_wins)
    if not shop_wins and plan.rules.now > instance.scale.to_user(instance.now):
        instance = plan.claims(instance)[0].begun_in(instance, plan.rules.now)
    return instance


def _under_recorded_rules(
    instance: "Instance", shop: ShopOptions, path: Path, plan: "Plan", shop_wins: bool
) -> "Instance":
    from blockshop.instances.formats.reading import TABLE_SUFFIXES
    from blockshop.schedules.recorded_rules import RULE_OPTIONS
    from blockshop.sources import describe_differences, rules_by_name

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
    changes = [each for each in rules.differences(instance) if _is_change(each, rules, shop, path)]
    for applies, whose in ((True, "plan"), (False, "shop")):
        if named := [each for each in changes if (each.option in options) == applies]:
            advice = "; give --blocking, --swap or --permutation to choose others" * applies
            tell(
                f"warning: {result} was made under other rules than {path} has now: "
                f"{describe_differences(named)}. The {whose}'s rules apply{advice}"
            )
    with located(f"{result}, recorded rules"):
        return rules.applied_to(instance, options)


def _read_on_recorded_clock(
    shop: ShopOptions, path: Path, result: Path, rules: "RecordedRules"
) -> "Instance":
    from blockshop.instances.formats.tables.settings import Settings

    shop = replace(shop, unit=shop.unit or rules.unit)
    if shop.origin or not rules.origin:
        return shop.read(path)
    if _is_json(shop, path):  # the only format that states an origin of its own
        instance = shop.read(path)
        with located(f"{result}, recorded rules"):
            own, recorded = instance.scale.origin, Settings.of(origin=rules.origin).origin
        if own == recorded:
            return instance
        if own:
            tell(
                f"warning: the origin is {recorded} in {result}, but {own} in {path}. "
                "The plan's applies; give --origin to choose another"
            )
    return replace(shop, origin=rules.origin).read(path)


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
