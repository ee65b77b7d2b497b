"""The library's main functions. The commands of the same names call them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from blockshop.hybrid.distributed.islands import solve_on_cluster
from blockshop.hybrid.distributed.requests import Errand
from blockshop.hybrid.fronts import solve_front
from blockshop.hybrid.runtime.effort import MAX_WORKERS, Effort
from blockshop.hybrid.solving import Watcher, solve_objective
from blockshop.instances.errors import InputError
from blockshop.instances.formats.files import PathLike
from blockshop.instances.instance import Instance
from blockshop.outputs import write_output
from blockshop.schedules.checker import Verdict
from blockshop.schedules.objectives import parse_objective
from blockshop.schedules.result_file import ResultFile
from blockshop.schedules.results import Front, Result
from blockshop.sources import Source, claims_of, starts_of


def solve(
    instance: Instance,
    *,
    objective: str = "makespan",
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    start: Source | None = None,
    point: int | None = None,
    options: Mapping[str, object] | None = None,
    progress: Watcher | None = None,
    cluster: str | None = None,
) -> Result:
    """Find a good schedule, and a lower bound. Ctrl-C returns the best one so far.

    The time limit is 10 seconds, unless `iterations` is given alone; such a run repeats for one
    seed and number of workers. `start` is an earlier result or its file; of a front, `point` or
    else the best point is taken. `options` are the method's own parameters. `progress` is called
    several times a second. `cluster` is the address of a Dask scheduler, whose workers then search
    as islands.
    """
    target = parse_objective(objective, instance)
    effort = Effort.of(time_limit, iterations, workers, seed)
    starts = starts_of(start, instance, point)
    first = min(starts, key=lambda schedule: schedule.scores[target], default=None)
    if cluster is not None:
        effort = replace(effort, workers=MAX_WORKERS) if workers is None else effort
        search = Errand(instance, target, method, effort, dict(options or {}), first)
        return solve_on_cluster(search, cluster, progress)
    return solve_objective(instance, target, method, effort, first, options, progress)


def pareto(
    instance: Instance,
    objectives: str | Sequence[str] = ("makespan", "max-lateness"),
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    start: Source | None = None,
    point: int | None = None,
    options: Mapping[str, object] | None = None,
    progress: Watcher | None = None,
) -> Front:
    """Find the trade-off between two or three objectives. The other arguments are as in `solve`.

    The time limit covers the whole front, and Ctrl-C returns the front so far.
    """
    names = objectives.split(",") if isinstance(objectives, str) else objectives
    targets = tuple(parse_objective(name, instance) for name in names)
    if len(set(targets)) != len(targets) or len(targets) not in (2, 3):
        raise InputError(f"a front needs two or three different objectives, not {objectives!r}")
    effort = Effort.of(time_limit, iterations, workers, seed)
    starts = starts_of(start, instance, point)
    return solve_front(instance, targets, method, effort, starts, options, progress)


def check(instance: Instance, result: Source, *, point: int | None = None) -> Verdict:
    """Check a result, a schedule, a list of operations or a file, and name every fault.

    Of a front, every point is checked unless `point` picks one.
    """
    verdicts = [claim.check(instance) for claim in claims_of(result, instance, point)]
    if len(verdicts) == 1:
        return verdicts[0]
    return Verdict(
        tuple(
            replace(fault, message=f"point {number}: {fault}")
            for number, verdict in enumerate(verdicts, 1)
            for fault in verdict.faults
        )
    )


def save(result: Result | Front, path: PathLike) -> None:
    """Write a result, whole or not at all, as .json, .html, .csv, .xlsx, .png or .svg."""
    write_output(result, Path(path))


def load(path: PathLike) -> Result | Front:
    """Read and check a result file, with the shop that it carries."""
    return ResultFile.open(Path(path)).load()
