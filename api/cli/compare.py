import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from blockshop.cli.terminal import emit, number, say, say_table
from blockshop.instances.errors import InputError

# Each measure's field, its label, and which way is better.
_LINES = (
    ("points", "points", ""),
    ("q1", "Q1: % of the joint front found", "higher"),
    ("q2", "Q2: % of its points in the joint front", "higher"),
    ("q3", "Q3: distance from the joint front", "lower"),
    ("q4", "Q4: spacing", "lower"),
    ("weakly_outperforms", "weakly outperforms the other", "yes"),
    ("net_front_contribution", "net front contribution", "higher"),
    ("crowding_distance", "mean crowding distance", "higher"),
    ("hypervolume", "hypervolume", "higher"),
)


def compare(
    first: Annotated[Path, typer.Argument(metavar="A.json", help="A front from 'pareto'.")],
    second: Annotated[Path, typer.Argument(metavar="B.json", help="Another of the same shop.")],
    reference_point: Annotated[
        str | None,
        typer.Option(metavar="X,Y[,Z]", help="For the hypervolume; else just beyond both fronts."),
    ] = None,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="FILE", help="A .json file, or '-'.")
    ] = None,
) -> None:
    """Measure two fronts against each other."""
    import blockshop
    from blockshop.cli.delivery import require_outputs
    from blockshop.cli.summary import describe_values
    from blockshop.formats.files import write_text

    if output not in (None, "-") and not str(output).lower().endswith(".json"):
        raise InputError(f"{output}: a comparison is written as .json")
    require_outputs([Path(output)] if output else [], first, second)
    comparison = blockshop.compare(first, second, reference_point=_numbers(reference_point))
    document = json.dumps(asdict(comparison))
    if output == "-":
        emit(document + "\n")
        return
    if output:
        write_text(Path(output), document + "\n")
    sides = asdict(comparison.first), asdict(comparison.second)
    say_table(
        ["measure", str(first), str(second), "better"],
        [(label, *(_cell(side[name]) for side in sides), better) for name, label, better in _LINES],
    )
    corner = dict(zip(comparison.objectives, comparison.reference_point, strict=True))
    say(f"points in the joint front: {len(comparison.joint_front)}")
    say(f"reference point of the hypervolume: {describe_values(corner)}")


def _numbers(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"--reference-point takes numbers and commas, not {text!r}") from None


def _cell(value: float | None) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else value if isinstance(value, int) else number(round(value, 2))
