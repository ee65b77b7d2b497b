"""The command `promise`."""

from dataclasses import asdict
from typing import Annotated

import blockshop
from blockshop.cli import options
from blockshop.cli.recorded import read_as_recorded
from blockshop.cli.shop_options import ShopOptions
from blockshop.cli.terminal import live_progress, say, tell


def promise(
    file: options.ShopFile,
    plan: options.EarlierPlan,
    now: options.Now,
    job: Annotated[str, options.option("The order to find a date for.", metavar="NAME")],
    shop: ShopOptions,
    effort: options.EffortOptions,
    freeze: options.Freeze = "0",
    pin: options.Pins = None,
    method: options.MethodName = "auto",
    point: options.Point = None,
    output: options.Outputs = None,
) -> None:
    """Find the earliest end for an order that makes no other late, and the plan that keeps it."""
    from blockshop.arguments.schedules import open_plan
    from blockshop.cli.delivery import STANDARD_OUTPUT, deliver, require_outputs

    earlier, outputs = open_plan(plan), output or []
    today = read_as_recorded(shop, file, earlier, shop_wins=True)
    require_outputs(outputs, file)
    with live_progress() as progress:
        found = blockshop.promise(
            today,
            earlier,
            now,
            job,
            freeze=freeze,
            pins=options.parse_pins(pin),
            method=method,
            point=point,
            progress=progress,
            **asdict(effort),
        )
    deliver(found.plan, outputs)
    for line in found.summary():
        (tell if STANDARD_OUTPUT in outputs else say)(line)
