"""Measure the tables on small random shops in docs/benchmarks/published-methods.md.

From the root of a clone: `uv run python -m benchmarks.small_shops --help`.
"""

from collections.abc import Sequence
from statistics import mean
from typing import Annotated

import typer

import blockshop
from blockshop import Instance, Result

_LINE_SIZES = ((5, 5), (8, 20), (10, 10), (12, 5), (12, 20), (12, 100))
_LINE_METHODS = ("neh", "tss", "neh-improved", "tss-improved", "best-improved", "ga", "best-ga")
_MODEL_SIZES = ((8, 5), (8, 20), (10, 5), (10, 10), (12, 5))
_EXACT_METHODS = ("position-model", "exact", "prove")
_JOB_SHOPS = ((3, 3, "rcb"), (3, 4, "rcb"), (5, 5, "rcb*"))
_PROOF_SECONDS = 20

app = typer.Typer(rich_markup_mode=None, add_completion=False, pretty_exceptions_enable=False)
Shops = Annotated[int, typer.Option(min=1, help="Shops of each size, with the seeds from 0 on.")]


def optimum(shop: Instance) -> float:
    """The proven least makespan."""
    result = blockshop.solve(shop, method="prove", time_limit=_PROOF_SECONDS)
    assert result.status == "optimal", f"{shop.name} is too large for this table"
    return float(result.value)


def mean_error(shops: Sequence[Instance], optima: Sequence[float], method: str) -> float:
    """The mean percentage by which `method` exceeds the `optima`."""
    values = [blockshop.solve(shop, method=method, workers=1).value for shop in shops]
    return mean(100 * (value / best - 1) for value, best in zip(values, optima, strict=True))


def _proof_times(results: Sequence[Result]) -> str:
    proven = sum(result.status == "optimal" for result in results)
    return f"{mean(result.seconds for result in results):.2f} s ({proven} proven)"


@app.command()
def flow_shops(shops: Shops = 20) -> None:
    """The errors of the flow shop paper's heuristics."""
    for jobs, machines in _LINE_SIZES:
        lines = [blockshop.mixed_flow_shop(jobs, machines, seed=seed) for seed in range(shops)]
        optima = [optimum(line) for line in lines]
        errors = (f"{name} {mean_error(lines, optima, name):.2f}" for name in _LINE_METHODS)
        typer.echo(f"{jobs} x {machines}: {', '.join(errors)}")


@app.command()
def position_model(
    shops: Shops = 5,
    time_limit: Annotated[float, typer.Option(min=0, help="Seconds for each run.")] = 10,
) -> None:
    """The mean time that each exact method takes on such flow shops."""
    for number, (jobs, machines) in enumerate(_MODEL_SIZES):
        lines = [blockshop.mixed_flow_shop(jobs, machines, seed=seed) for seed in range(shops)]
        for method in _EXACT_METHODS:
            if number == 0:  # the first run also loads and compiles
                blockshop.solve(lines[0], method=method, time_limit=time_limit)
            runs = [blockshop.solve(line, method=method, time_limit=time_limit) for line in lines]
            typer.echo(f"{jobs} x {machines}: {method} {_proof_times(runs)}")


@app.command()
def job_shops(shops: Shops = 30) -> None:
    """The optima of the RCb paper's job shops, and the error of `tss`, for both kinds of route."""
    for jobs, machines, rule in _JOB_SHOPS:
        for skips in (False, True):
            cells = [
                blockshop.rcb_job_shop(
                    jobs, machines, seed=seed, blocking=rule, skip_machines=skips
                )
                for seed in range(shops)
            ]
            optima = [optimum(cell) for cell in cells]
            typer.echo(
                f"{jobs} x {machines} {rule}, {'some' if skips else 'all'} machines: "
                f"mean optimum {mean(optima):.0f}, tss {mean_error(cells, optima, 'tss'):.2f}"
            )


if __name__ == "__main__":
    app()
