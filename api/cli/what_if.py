from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from blockshop.cli import options
from blockshop.cli.shop_options import ShopOptions
from blockshop.cli.terminal import live_progress, number, say, say_table, tell
from blockshop.instances.errors import InputError, located, unknown

if TYPE_CHECKING:
    from blockshop.hybrid.what_if import Buffer, WhatIf

_SUFFIXES = (".json", ".csv")


def what_if(
    file: options.ShopFile,
    shop: ShopOptions,
    effort: options.EffortOptions,
    objective: options.ObjectiveName = "makespan",
    method: options.MethodName = "auto",
    option: options.MethodOptions = None,
    start: options.Start = None,
    point: options.Point = None,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write .json or .csv; repeatable. '-' prints the JSON.",
        ),
    ] = None,
) -> None:
    """Rank the blocking machines by what a buffer would gain.

    The time limit covers all searches together; --iterations is for each.
    """
    from blockshop import buffers
    from blockshop.cli.delivery import STANDARD_OUTPUT, require_outputs
    from blockshop.reports.buffers import buffers_json

    instance = shop.read(file)
    paths = [path for path in output or [] if path != STANDARD_OUTPUT]
    for path in paths:
        if path.suffix.lower() not in _SUFFIXES:
            with located(path):
                raise unknown("kind of output for what-if", path.suffix, _SUFFIXES)
    require_outputs(paths, file, *filter(None, [start]))
    with live_progress() as progress:
        answer = buffers.what_if(
            instance,
            objective=objective,
            method=method,
            start=start,
            point=point,
            options=options.parse_method_options(option),
            progress=progress,
            **asdict(effort),
        )
    if answer.interrupted:
        tell(f"Interrupted; not tried: {', '.join(answer.untried) or 'none'}.")
    failures = _write(answer, paths)
    if STANDARD_OUTPUT in (output or []):
        print(buffers_json(answer), end="")
    else:
        _say_answer(answer)
    if failures:
        raise InputError("; ".join(failures))


def _write(answer: "WhatIf", paths: Sequence[Path]) -> list[str]:
    """Write every file that can be written, and say why the others could not."""
    from blockshop.reports.buffers import write_buffers

    failures = []
    for path in paths:
        try:
            write_buffers(answer, path)
        except InputError as error:
            failures.append(str(error))
    return failures


def _say_answer(answer: "WhatIf") -> None:
    from blockshop.cli.delivery import describe_shop

    base = answer.base
    say(describe_shop(base.instance))
    doubt = f", lower bound {number(base.lower_bound)}, search noise {number(answer.noise)}"
    say(
        f"as it is: {base.objective} {number(base.value)}, {base.status}"
        + doubt * (base.status != "optimal")
        + f" ({base.method}, {base.seconds:.1f} s in all)"
    )
    if answer.buffers:
        rows = [(each.machine, each.value, each.gain, _proof(each)) for each in answer.buffers]
        say_table(["buffer after", base.objective, "gain", "proof"], rows)


def _proof(buffer: "Buffer") -> str:
    if buffer.status == "proven":
        return buffer.status
    return f"{buffer.status}; true gain {number(buffer.at_least)} to {number(buffer.at_most)}"
