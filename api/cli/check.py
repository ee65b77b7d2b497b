from pathlib import Path
from typing import Annotated

import typer

from blockshop.cli import options
from blockshop.cli.recorded import read_as_recorded
from blockshop.cli.shop_options import ShopOptions
from blockshop.cli.terminal import say

_MOST_FAULTS = 100


def check(
    file: options.ShopFile,
    result: Annotated[Path, typer.Argument(help="A result file, or a schedule table.")],
    shop: ShopOptions,
    point: options.Point = None,
) -> None:
    """Check a schedule, and name every fault. Without shop options, the result's rules apply."""
    from blockshop import library
    from blockshop.cli.delivery import describe_shop, describe_values

    instance = read_as_recorded(shop, file, result)
    verdict = library.check(instance, result, point=point)
    say(describe_shop(instance))
    if verdict:
        schedule = verdict.schedule
        say(f"feasible: {describe_values(schedule.objectives) if schedule else 'every point'}")
        return
    count = len(verdict.faults)
    say(f"infeasible: {count} fault{'s' * (count > 1)}")
    for fault in verdict.faults[:_MOST_FAULTS]:
        say(f"- {fault}")
    if count > _MOST_FAULTS:
        say(f"... and {count - _MOST_FAULTS} more")
    raise typer.Exit(1)
