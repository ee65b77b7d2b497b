from pathlib import Path
from typing import Annotated

import typer

from blockshop.cli import options
from blockshop.cli.recorded import read_as_recorded
from blockshop.cli.shop_options import ShopOptions
from blockshop.instances.errors import InputError


def report(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="[FILE] RESULT",
            help="A result file; or a shop, and then a result file or a schedule table.",
        ),
    ],
    shop: ShopOptions,
    output: options.Outputs = None,
    point: options.Point = None,
    objective: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Judge by this objective, not by the result's own."),
    ] = None,
) -> None:
    """Turn a saved result into a page, a workbook, a table or a picture."""
    from blockshop.arguments.schedules import open_plan
    from blockshop.cli.delivery import deliver, require_outputs
    from blockshop.results.loading import recall

    if len(files) > 2:
        raise InputError(
            f"report takes RESULT or FILE RESULT, not {len(files)} files; "
            "put --output before each file to write"
        )
    result, instance = open_plan(files[-1]), None
    if len(files) == 2:
        instance = read_as_recorded(shop, files[0], result)
    elif shop != ShopOptions():
        raise InputError("options for the shop need the shop's file: blockshop report FILE RESULT")
    require_outputs(output or [], *files)
    deliver(recall(result, instance, point, objective), output or [])
