from collections.abc import Sequence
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
    from blockshop.arguments.schedules import check_source, open_plan
    from blockshop.cli.summary import describe_shop, describe_values
    from blockshop.schedules.claims import RECORDED_KINDS

    plan = open_plan(result)
    instance = read_as_recorded(shop, file, plan)
    verdict = check_source(plan, instance, point)
    say(describe_shop(instance))
    if verdict:
        schedule = verdict.schedule
        values = describe_values(schedule.objectives, instance) if schedule else "every point"
        say(f"feasible: {values}")
        if verdict.stale:
            say(f"the shop has changed, so these values recorded in {result} are stale:")
            _say_list(verdict.stale)
        return
    count = f"{len(verdict.faults)} fault{'s' * (len(verdict.faults) > 1)}"
    if all(fault.kind in RECORDED_KINDS for fault in verdict.faults):
        say(f"wrong values: the schedule keeps every rule, but what is recorded of it has {count}")
    else:
        say(f"infeasible: {count}")
    _say_list(verdict.faults)
    raise typer.Exit(1)


def _say_list(findings: Sequence[object]) -> None:
    for finding in findings[:_MOST_FAULTS]:
        say(f"- {finding}")
    if len(findings) > _MOST_FAULTS:
        say(f"... and {len(findings) - _MOST_FAULTS} more")
