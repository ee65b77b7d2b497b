import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from blockshop.cli import options
from blockshop.cli.paths import require_apart
from blockshop.cli.shop_options import ShopOptions
from blockshop.cli.terminal import emit, plain, say, say_table, tell

if TYPE_CHECKING:
    from blockshop.bench.summary import Benchmark

_INTERRUPTED = 130


@dataclass(frozen=True)
class ReferenceOptions:
    reference: Annotated[
        str | None,
        typer.Option(
            metavar="FILE|exact",
            help="Known values in a CSV file or bks.json, or 'exact' to prove the optima.",
        ),
    ] = None
    reference_time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each proof; 60 by default.")
    ] = None
    reference_folder: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Where proofs are kept; your cache by default."),
    ] = None


def bench(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The shops.")],
    *,
    methods: Annotated[str, typer.Option(metavar="A,B", help="The methods to run.")] = "auto",
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Runs of each method on each shop, from --seed on.")
    ] = 1,
    references: ReferenceOptions,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .csv to save and resume, an .html with plots; '-' prints the rows as JSON.",
        ),
    ] = None,
    results: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Keep every run's result file here.")
    ] = None,
    objective: options.ObjectiveName = "makespan",
    objectives: Annotated[
        str | None,
        typer.Option(metavar="A,B[,C]", help="Find fronts, and measure them against each other."),
    ] = None,
    option: options.MethodOptions = None,
    shop: ShopOptions,
    effort: options.EffortOptions,
    cluster: options.Cluster = None,
) -> None:
    """Run methods on many shops, and measure their gaps. The same command resumes."""
    from blockshop.bench.running import benchmark
    from blockshop.cli.delivery import STANDARD_OUTPUT

    paths = [path for path in output or [] if path != STANDARD_OUTPUT]
    inputs = [*files, *map(Path, filter(None, [references.reference]))]
    for path in paths:
        require_apart(path, *inputs)
    if [path.suffix.lower() for path in paths] == [".html"]:  # its rows are saved beside it
        require_apart(paths[0].with_suffix(".csv"), *inputs)
    finished = benchmark(
        [replace(shop.read(file), name=shop_name(file)) for file in files],
        methods,
        objective=objective,
        objectives=objectives,
        seeds=seeds,
        output=paths,
        results=results,
        cluster=cluster,
        options=options.parse_method_options(option),
        **asdict(references),
        **asdict(effort),
    )
    if STANDARD_OUTPUT in (output or []):
        emit(json.dumps([asdict(row) for row in finished.rows]) + "\n")
    elif finished.rows:
        say_summary(finished)
    if finished.interrupted:
        advice = "The same command resumes." if paths else "With --output, a benchmark can resume."
        tell(f"Interrupted after {len(finished.rows)} of {finished.planned} runs. {advice}")
    if not finished.ok:
        raise typer.Exit(_INTERRUPTED if finished.interrupted else 1)


def shop_name(file: Path) -> str:
    """The file's stem or the folder's name, as one line of valid text."""
    name = file.resolve().name if file.is_dir() else file.stem
    return plain(name).replace("\n", r"\n").encode(errors="backslashreplace").decode()


def say_summary(finished: "Benchmark") -> None:
    from blockshop.bench.summary import summary_table

    header, lines, notes = summary_table(finished)
    widths = [max(map(len, column)) for column in zip(header, *lines, strict=True)]
    widths[:2] = 0, 0  # size and method are text, and stay to the left
    header, *lines = (list(map(str.rjust, line, widths)) for line in (header, *lines))
    say_table(header, lines)
    for note in notes:
        say(note)
