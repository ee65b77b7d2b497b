"""Measure how calm `replan` is, after an overrun of 20 minutes and after a rush order.

From the root of a clone: `uv run python -m benchmarks.replanning --help`.
"""

from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

import blockshop
from blockshop import Instance, Result
from blockshop.arguments.earlier_plans import plan_at
from blockshop.arguments.requests import prepare_request
from blockshop.formats.document import instance_from_document, instance_to_document
from blockshop.hybrid.runtime.effort import Effort
from blockshop.hybrid.runtime.progress import monitor_of
from blockshop.hybrid.solving import solve_request
from blockshop.planning.replanning.solving import Replanning

_OVERRUN = 20  # in the shop's unit
_RUSH_WEIGHT = 3  # times the greatest weight

app = typer.Typer(rich_markup_mode=None, add_completion=False, pretty_exceptions_enable=False)


def events(plan: Result, share: float) -> Iterator[tuple[str, Instance, float]]:
    """Each event's name, the shop after it, and `now`: the last tick of a step that overruns.

    That step is the one which this share of all steps have ended before. The rush order is a copy
    of its job, and is due after twice its work.
    """
    shop, schedule = plan.instance, plan.schedule
    steps = np.flatnonzero(schedule.end > schedule.start + 1)
    step = int(steps[np.argsort(schedule.end[steps], kind="stable")[int(share * len(steps))]])
    job, now, document = (
        int(shop.job_of[step]),
        int(schedule.end[step]) - 1,
        instance_to_document(shop),
    )

    longer = deepcopy(document)
    times = longer["jobs"][job]["steps"][step - shop.first_step[job]]["machines"]
    times[plan.operations[step].machine] += _OVERRUN * shop.scale.ticks
    yield "overrun", instance_from_document(longer, shop.name), shop.scale.to_user(now)

    route: list[dict[str, Any]] = [
        {key: value for key, value in each.items() if key not in ("after", "fixed", "release")}
        for each in document["jobs"][job]["steps"]
    ]
    due, weight = now + 2 * int(shop.work[job]), _RUSH_WEIGHT * int(shop.weight.max())
    document["jobs"].append({"name": "Rush order", "due": due, "weight": weight, "steps": route})
    yield "rush order", instance_from_document(document, shop.name), shop.scale.to_user(now)


def old_order(today: Instance, plan: Result, now: float) -> float:
    """The value if every queue keeps its order, and new work goes last."""
    shop, earlier, priorities = plan_at(today, plan, now, None, None)
    request = prepare_request(shop, priorities[0], "auto", Effort.of(1, None, 1, 0), None)
    return Replanning(shop, earlier, solve_request, monitor_of(None)).old_order(request, 0).value


@app.command()
def main(
    files: Annotated[list[Path] | None, typer.Argument(help="Else generated factories.")] = None,
    objective: str = "total-tardiness",
    plan_seconds: Annotated[float, typer.Option(help="For the first plan.")] = 10,
    shares: Annotated[str, typer.Option(help="Of the steps that have ended.")] = "0.2,0.5",
    move_cost: float | None = None,
) -> None:
    """Print a row for each shop, moment and event. The seconds leave out compiling."""
    shops = (
        map(blockshop.read, files)
        if files
        else (blockshop.random_factory(kind, 300) for kind in ("machining", "filling", "cell"))
    )
    print("| Shop | Event | Open steps | Moved | Old order | New plan | Seconds |")
    print("|---|---|---|---|---|---|---|")
    for shop in shops:
        plan = blockshop.solve(shop, objective=objective, time_limit=plan_seconds)
        for share in map(float, shares.split(",")):
            for event, today, now in events(plan, share):
                result = blockshop.replan(today, plan, now, move_cost=move_cost)
                assert result.changes
                moved, count = len(result.changes.moved), int((~result.instance.has_begun).sum())
                print(
                    f"| {shop.name} | {event} at {share:.0%} | {count} | {moved / count:.1%} "
                    f"| {old_order(today, plan, now)} | {result.value} | {result.seconds:.1f} |",
                    flush=True,
                )


if __name__ == "__main__":
    app()
