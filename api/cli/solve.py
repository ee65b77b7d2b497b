"""The commands that search: `solve` and `pareto`."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from blockshop.cli import options
from blockshop.cli.shop_options import ShopOptions
from blockshop.cli.terminal import live_progress


@dataclass(frozen=True)
class SearchOptions:
    method: options.MethodName = "auto"
    option: options.MethodOptions = None
    start: options.Start = None
    point: options.Point = None
    output: options.Outputs = None


def solve(
    file: options.ShopFile,
    search: SearchOptions,
    shop: ShopOptions,
    effort: options.EffortOptions,
    objective: options.ObjectiveName = "makespan",
    cluster: options.Cluster = None,
) -> None:
    """Find the best schedule for one objective."""
    from blockshop import library

    _run(library.solve, file, search, shop, objective=objective, cluster=cluster, **asdict(effort))


def pareto(
    file: options.ShopFile,
    search: SearchOptions,
    shop: ShopOptions,
    effort: options.EffortOptions,
    objectives: Annotated[
        str, typer.Option(metavar="A,B[,C]", help="Two or three of the objectives of solve.")
    ] = "makespan,max-lateness",
) -> None:
    """Find the trade-off between two or three objectives."""
    from blockshop import library

    _run(library.pareto, file, search, shop, objectives=objectives, **asdict(effort))


def _run(
    function: Callable[..., Any],
    file: Path,
    search: SearchOptions,
    shop: ShopOptions,
    **settings: Any,
) -> None:
    from blockshop.cli.delivery import deliver, require_outputs

    instance = shop.read(file)
    require_outputs(search.output or [], file)
    with live_progress() as progress:
        result = function(
            instance,
            method=search.method,
            start=search.start,
            point=search.point,
            options=options.parse_method_options(search.option),
            progress=progress,
            **settings,
        )
    deliver(result, search.output or [])
