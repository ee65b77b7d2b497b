"""Measure what `stage-order` adds on variants of one line.

From the root of a clone: `uv run python -m benchmarks.stage_variants --help`.
"""

import random
from dataclasses import dataclass
from itertools import cycle, product
from pathlib import Path
from typing import Annotated, TypeVar

import typer

import blockshop
from blockshop import Builder, InputError, Instance
from blockshop.cli.terminal import tell
from blockshop.instances.errors import unknown
from blockshop.schedules.objectives import Objective

Item = TypeVar("Item")

_FAMILIES = [f"F{number}" for number in range(10)]
_LONGEST_SETUP = 50
_VISITED_SHARE = _ELIGIBLE_SHARE = 0.8


@dataclass(frozen=True)
class Variant:
    """What is added to a line. The stages take the `rules` in turn."""

    against: str  # the search that moves steps, which `auto` is compared with
    rules: tuple[str, ...] = ("none",)
    has_setups: bool = False
    is_uneven: bool = False  # machines differ in speed, and jobs skip stages and machines
    max_wait: int | None = None
    objective: Objective = Objective.MAKESPAN


VARIANTS = {
    "rsb": Variant("reinsertion", ("rsb",)),
    "rcb-star": Variant("reinsertion", ("rcb*",)),
    "rcb": Variant("reinsertion", ("rcb",)),
    "no-wait": Variant("mixed-reinsertion", ("no-wait",)),
    "mixed": Variant("mixed-reinsertion", ("rsb", "none", "rcb*", "no-wait", "rcb")),
    "waits": Variant("mixed-reinsertion", max_wait=30),
    "setups": Variant("tabu", has_setups=True),
    "setups-rsb": Variant("reinsertion", ("rsb",), has_setups=True),
    "uneven": Variant("tabu", is_uneven=True),
    "due": Variant("tabu", objective=Objective.TOTAL_TARDINESS),
    "due-rsb": Variant("reinsertion", ("rsb",), objective=Objective.TOTAL_TARDINESS),
    "due-setups": Variant("tabu", has_setups=True, objective=Objective.TOTAL_TARDINESS),
}

app = typer.Typer(rich_markup_mode=None, add_completion=False, pretty_exceptions_enable=False)


def derive(line: Instance, variant: Variant, jobs: int | None = None) -> Instance:
    """The first `jobs` jobs of `line` under `variant`, with due dates."""
    draw, shop = random.Random(0), Builder(line.name)
    stages = [
        [line.machines[line.machine[option]] for option in line.options_of(step)]
        for step in line.steps_of(0)
    ]
    for machines, rule in zip(stages, cycle(variant.rules)):
        for machine in machines:
            shop.add_machine(machine, blocking=rule)
        for before, after in product(_FAMILIES, repeat=2) if variant.has_setups else ():
            time = draw.randint(1, _LONGEST_SETUP) * (before != after)
            for machine in machines:
                shop.add_changeover(machine, before, after, time)
    work = line.work[:jobs].tolist()
    load = sum(work) // sum(map(len, stages))
    for number, own_work in enumerate(work):
        job = shop.add_job(due=own_work + draw.randint(0, load * 3 // 4))
        family = _FAMILIES[number % len(_FAMILIES)] if variant.has_setups else None
        route = list(zip(line.steps_of(number), stages, strict=False))
        for step, machines in _some(draw, route, _VISITED_SHARE) if variant.is_uneven else route:
            times = dict.fromkeys(machines, int(line.shortest[step]))
            if variant.is_uneven:
                eligible = _some(draw, machines, _ELIGIBLE_SHARE)
                times = {name: round(times[name] * draw.uniform(1, 2)) for name in eligible}
            job.add_step(times, family=family, max_wait=variant.max_wait)
    return shop.build()


def _some(draw: random.Random, items: list[Item], share: float) -> list[Item]:
    return [item for item in items if draw.random() < share] or items


def compare(shop: Instance, variant: Variant, seconds: float, workers: int, seed: int) -> str:
    """The values of the search that moves steps, and of `auto`, which starts with `stage-order`."""
    alone, objective = variant.against, variant.objective
    before, after = (
        blockshop.solve(
            shop, objective=objective, method=method, time_limit=seconds, workers=workers, seed=seed
        ).value
        for method in (alone, "auto")
    )
    return f"{alone} {before}, auto {after}: {(after - before) / max(before, 1):+.1%}"


@app.command()
def stage_variants(
    file: Annotated[Path, typer.Argument(help="A line whose jobs visit all stages.")],
    names: Annotated[list[str] | None, typer.Argument(help="Variants; by default all.")] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Keep only the first jobs.")] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for each run.")] = 3,
    workers: Annotated[int, typer.Option(help="Threads for each run.")] = 1,
    seed: Annotated[int, typer.Option(min=0, help="The searches' seed; the shop stays.")] = 0,
) -> None:
    """Add blocking, waits, set-ups, unequal machines or due dates to a line, and solve it twice."""
    try:
        line = blockshop.read(file)
        for name in names or VARIANTS:
            if name not in VARIANTS:
                raise unknown("variant", name, VARIANTS)
            shop = derive(line, VARIANTS[name], jobs)
            outcome = compare(shop, VARIANTS[name], time_limit, workers, seed)
            typer.echo(f"{name}: {outcome}")
    except InputError as error:
        tell(f"error: {error}")
        raise typer.Exit(2) from None


if __name__ == "__main__":
    app()
