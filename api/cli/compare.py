import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from blockshop.cli.recorded import read_as_recorded
from blockshop.cli.shop_options import ShopOptions
from blockshop.cli.terminal import emit, number, say, say_table
from blockshop.instances.errors import InputError, first_few

if TYPE_CHECKING:
    from blockshop.planning.comparison import PlanComparison
    from blockshop.schedules.fronts.measures import Comparison

_MOST_LISTED = 20  # of the jobs that lose, and of those that gain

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
    first: Annotated[Path, typer.Argument(metavar="A", help="A plan, or a front from 'pareto'.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="Another plan, or another front.")],
    shop_options: ShopOptions,
    shop: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The shop of B, if B is .xlsx or .csv.")
    ] = None,
    reference_point: Annotated[
        str | None,
        typer.Option(metavar="X,Y[,Z]", help="For the hypervolume; else just beyond both fronts."),
    ] = None,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="FILE", help="A .json file, or '-'.")
    ] = None,
) -> None:
    """Compare two plans: their figures, and which jobs gain and lose. Or measure two fronts."""
    import blockshop
    from blockshop.arguments.schedules import open_plan
    from blockshop.cli.delivery import require_outputs
    from blockshop.formats.files import write_text
    from blockshop.planning.comparison import PlanComparison

    if output not in (None, "-") and not str(output).lower().endswith(".json"):
        raise InputError(f"{output}: a comparison is written as .json")
    if shop is None and shop_options != ShopOptions():
        raise InputError("options for the shop need the shop's file: give --shop")
    require_outputs([Path(output)] if output else [], first, second, *filter(None, [shop]))
    plan = open_plan(second)
    instance = read_as_recorded(shop_options, shop, plan) if shop else None
    found = blockshop.compare(first, plan, reference_point=_numbers(reference_point), shop=instance)
    document = json.dumps(_record(found) if isinstance(found, PlanComparison) else asdict(found))
    if output == "-":
        emit(document + "\n")
        return
    if output:
        write_text(Path(output), document + "\n")
    if isinstance(found, PlanComparison):
        _say_plans(found, first, second)
    else:
        _say_fronts(found, first, second)


def _record(comparison: "PlanComparison") -> dict[str, Any]:
    changes = comparison.changes
    return {
        "first": comparison.first,
        "second": comparison.second,
        "jobs": [each._asdict() | {"due": comparison.due.get(each.job)} for each in changes.jobs],
        "added": changes.added,
        "added_late": changes.added_late,
        "cancelled": changes.cancelled,
        "moved": [{"job": each.job, "step": each.step} for each in changes.moved],
    }


def _say_plans(comparison: "PlanComparison", first: Path, second: Path) -> None:
    from blockshop.instances.time_words import length_in_words

    changes, rows = comparison.changes, []

    def lateness(job: str, end: float) -> str:
        if (due := comparison.due.get(job)) is None:
            return "-"
        return f"{length_in_words(end - due, changes.unit)} late" if end > due else "on time"

    for name in comparison.first | comparison.second:
        ours, theirs = comparison.first.get(name), comparison.second.get(name)
        difference = None if ours is None or theirs is None else theirs - ours
        rows.append([name, *("-" if each is None else each for each in (ours, theirs, difference))])
    say_table(["figure", str(first), str(second), "difference"], rows)
    for title, way, jobs in (
        ("lose", "later", changes.later),
        ("gain", "earlier", changes.earlier_jobs),
    ):
        say(f"\n{len(jobs)} job{'s' * (len(jobs) != 1)} {title}{'s' * (len(jobs) == 1)}")
        listed = sorted(jobs, key=lambda each: not each.became_late)[:_MOST_LISTED]
        rows = [
            [
                job,
                f"{length_in_words(abs(new - old), changes.unit)} {way}",
                *(lateness(job, end) for end in (old, new)),
            ]
            for job, old, new, _ in listed
        ]
        if rows:
            say_table(["job", "ends", str(first), str(second)], rows)
        if len(jobs) > len(rows):
            say(f"and {len(jobs) - len(rows)} more; --output lists all")
    say("")
    for path, names in ((first, changes.cancelled), (second, changes.added)):
        if names:
            say(f"only in {path}: {first_few(names, _MOST_LISTED)}")
    say(f"operations on another machine or place in the queue: {len(changes.moved)}")


def _say_fronts(comparison: "Comparison", first: Path, second: Path) -> None:
    from blockshop.cli.summary import describe_values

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
