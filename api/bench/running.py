"""`benchmark`, the library function behind `blockshop bench`."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path

from platformdirs import user_cache_path

from blockshop.bench.destinations import Destinations, require_folder
from blockshop.bench.known_values import read_known_values
from blockshop.bench.ledger import Ledger
from blockshop.bench.logbook import Logbook, describe
from blockshop.bench.optima import Optima
from blockshop.bench.plan import Plan
from blockshop.bench.rows import BOUND_ABOVE_REFERENCE
from blockshop.bench.summary import Benchmark
from blockshop.hybrid.distributed.cluster import cluster_pool
from blockshop.hybrid.distributed.pools import Pool, local_pool
from blockshop.hybrid.runtime.effort import Effort
from blockshop.instances.errors import InputError, located
from blockshop.instances.formats.files import PathLike
from blockshop.instances.instance import Instance

_log = logging.getLogger("blockshop")

_PROOF_SECONDS = 60.0


def benchmark(
    instances: Iterable[Instance],
    methods: str | Sequence[str] = "auto",
    *,
    objective: str = "makespan",
    seeds: int = 1,
    reference: PathLike | None = None,
    reference_time_limit: float | None = None,
    reference_folder: PathLike | None = None,
    output: PathLike | Iterable[PathLike] | None = None,
    results: PathLike | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    options: Mapping[str, object] | None = None,
    cluster: str | None = None,
) -> Benchmark:
    """Run every method on every instance with `seeds` seeds from `seed` on, and measure the gaps.

    `reference` is a CSV file of known values, or "exact" to prove optima and keep them in
    `reference_folder`. `output` names a .csv file, an .html file or both; the runs that the CSV
    file already has are not repeated. `results` is a folder for every run's result file. `cluster`
    is the address of a Dask scheduler. Ctrl-C returns the rows so far. Progress goes to the logger
    "blockshop".
    """
    effort = Effort.of(time_limit, iterations, workers, seed)
    plan = Plan.of(instances, methods, seeds, objective, effort, options)
    optima = _optima(reference, reference_time_limit, reference_folder)
    known = None
    if reference is not None and not optima:
        known = read_known_values(Path(reference), plan.shops, plan.objective)
    destinations = Destinations.of(output, results)
    with ExitStack() as stack:
        pool = stack.enter_context(local_pool() if cluster is None else cluster_pool(cluster))
        plan = replace(plan, effort=replace(effort, workers=_threads_per_run(pool, workers)))
        if optima:
            require_folder(optima.folder)
        if destinations.keep_all:
            require_folder(destinations.results)
        table = destinations.table
        ledger = stack.enter_context(closing(Ledger(table))) if table else None
        logbook = Logbook(plan, destinations, ledger)
        logbook.references = known
        with suppress(KeyboardInterrupt):
            _run(plan, optima, pool, logbook)
        finished = logbook.finish()
    _raise_alarms(finished)
    if destinations.page:
        from blockshop.bench.page import write_page

        write_page(finished, destinations.page)
    return finished


def _run(plan: Plan, optima: Optima | None, pool: Pool, logbook: Logbook) -> None:
    if optima:
        try:
            optima.prove(plan, pool)
        finally:
            logbook.references = optima.references(plan)
    blanks = {plan.errand(row): row for row in logbook.pending}
    if blanks:
        _log.info("Runs to do: %d. Each method is warmed up before it is timed.", len(blanks))
    for errand, outcome in pool.run(blanks):
        logbook.record(blanks[errand], outcome)


def _optima(
    reference: PathLike | None, seconds: float | None, folder: PathLike | None
) -> Optima | None:
    if reference != "exact":
        if seconds is not None or folder is not None:
            raise InputError("a time limit or a folder for references needs --reference exact")
        return None
    with located("references"):
        effort = Effort.of(_PROOF_SECONDS if seconds is None else seconds, None, 1, 0)
    return Optima(Path(folder or user_cache_path("blockshop") / "optima"), effort.seconds)


def _threads_per_run(pool: Pool, workers: int | None) -> int:
    """By default as many as every place has, so that all rows are comparable."""
    threads = pool.places().values()
    if workers is not None and workers > max(threads):
        raise InputError(
            f"{workers} workers per run are more than the {max(threads)} that can run at once in "
            "one place, which would distort the times"
        )
    return min(threads) if workers is None else int(workers)


def _raise_alarms(finished: Benchmark) -> None:
    doubt = "Is the reference for these rules and this objective?"
    for row in finished.rows:
        if row.is_contradiction:
            _log.error(
                "ERROR: %s. A checked schedule contradicts a proof. %s", describe(row), doubt
            )
        elif row.flag == BOUND_ABOVE_REFERENCE:
            bound = f"The run proved that nothing is below {row.lower_bound}."
            _log.warning("warning: %s. %s %s", describe(row), bound, doubt)
        elif row.flag or row.error:
            _log.warning("%s", describe(row))
