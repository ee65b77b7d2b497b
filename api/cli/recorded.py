"""Reading a shop as it was when a plan was made."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from blockshop.cli.shop_options import ShopOptions
from blockshop.cli.terminal import tell
from blockshop.instances.errors import located

if TYPE_CHECKING:
    from blockshop.instances.instance import Instance


def read_as_recorded(shop: ShopOptions, path: Path, result: Path) -> "Instance":
    """The shop under a result's own rules, unit and origin, unless options say otherwise."""
    from blockshop.sources import recorded_options

    recorded = recorded_options(result)
    unit, origin = shop.unit or recorded.get("unit"), shop.origin or recorded.get("origin")
    instance = replace(shop, unit=unit, origin=origin).read(path)
    blocking = recorded.get("blocking")
    if shop.sets_rules:
        if shop.blocking is None and blocking not in (None, "none"):
            tell(f"warning: options replace all rules in {result}, so give --blocking too")
        return instance
    if blocking is None:
        tell(
            f"warning: {result} does not record its rules, so only those in {path} apply; "
            "give --blocking, --swap and --permutation as for solve"
        )
    with located(f"{result}, recorded rules"):
        return instance.with_rules(
            blocking, swap=recorded.get("swap"), permutation=recorded.get("permutation")
        )
