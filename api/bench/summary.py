"""A benchmark's rows, and their summary by method and size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from blockshop.bench.rows import BOUND, Row

ALL_SIZES = "all"


class Group(NamedTuple):
    """The runs of one method on shops of one size. Means leave out the runs without a figure."""

    method: str
    size: str
    runs: int
    failed: int
    proven: int  # runs that proved their own schedule optimal
    reached: int  # runs that met their reference or beat it
    gaps: int  # runs that have a gap
    gaps_to_bound: int
    mean_value: float | None
    mean_difference: float | None
    mean_gap: float | None
    worst_gap: float | None
    mean_seconds: float | None
    mean_seconds_to_best: float | None
    seed_gaps: tuple[float, ...] = ()  # the mean gap of each seed


@dataclass(frozen=True)
class Benchmark:
    """The finished runs of those that were asked for, by instance, method and seed.

    Attributes:
        rows: One for each finished run, with the columns of the CSV file as attributes.
        planned: The number of runs that were asked for.
    """

    rows: tuple[Row, ...]
    planned: int

    def __repr__(self) -> str:
        failed = sum(row.value is None for row in self.rows)
        return f"<Benchmark: {len(self.rows)} of {self.planned} runs, {failed} failed>"

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C left some runs undone."""
        return len(self.rows) < self.planned

    @property
    def ok(self) -> bool:
        """Whether every run gave a schedule, and none was below a proven optimum or bound."""
        faulty = any(row.value is None or row.is_contradiction for row in self.rows)
        return not faulty and not self.interrupted

    @property
    def summary(self) -> list[Group]:
        """Counts and means for each size of shop and each method."""
        return [
            _group(method, size, rows)
            for size, of_size in by_size(self.rows).items()
            for method, rows in by_method(of_size).items()
        ]


def by_size(rows: Sequence[Row]) -> dict[str, list[Row]]:
    """From small to large, and then all together if there are several sizes."""
    groups: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: (row.jobs * row.machines, row.jobs)):
        groups.setdefault(row.size, []).append(row)
    return groups | ({ALL_SIZES: list(rows)} if len(groups) > 1 else {})


def by_method(rows: Iterable[Row]) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row.method, []).append(row)
    return groups


def summary_table(benchmark: Benchmark) -> tuple[list[str], list[list[str]], list[str]]:
    """The header, the lines and the footnotes, for the terminal and the page alike."""
    groups = benchmark.summary
    columns = {
        "size": [g.size for g in groups],
        "method": [g.method for g in groups],
        "runs": [str(g.runs) for g in groups],
        "failed": [str(g.failed) for g in groups],
        "proven": [str(g.proven) for g in groups],
        "reached": [str(g.reached) for g in groups],
        "value": [_figure(g.mean_value, 1) for g in groups],
        "difference": [_figure(g.mean_difference, 1) for g in groups],
        "gap %": [_marks(g) + _figure(g.mean_gap, 2) for g in groups],
        "by seed %": [spread(g.seed_gaps, 2) for g in groups],
        "worst %": [_figure(g.worst_gap, 2) for g in groups],
        "time": [_figure(g.mean_seconds, 2) for g in groups],
        "to best": [_figure(g.mean_seconds_to_best, 2) for g in groups],
    }
    if not any(group.failed for group in groups):
        del columns["failed"]
    if all(len(group.seed_gaps) < 2 for group in groups):
        del columns["by seed %"]
    # Percentages of a reference of 0 or less say little, so differences stand beside them.
    if all(row.reference is None or row.reference > 0 for row in benchmark.rows):
        del columns["difference"]
    marks = "".join(map(_marks, groups))
    notes = [f"{mark} {note}" for mark, note in _NOTES.items() if mark in marks]
    return list(columns), [list(line) for line in zip(*columns.values(), strict=True)], notes


_NOTES = {
    "*": "Includes gaps to a lower bound; the gap to the optimum may be smaller.",
    "~": "Leaves out runs that failed or have no reference.",
}


def _marks(group: Group) -> str:
    return "*" * bool(group.gaps_to_bound) + "~" * (0 < group.gaps < group.runs)


def _figure(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"


def spread(values: Sequence[float], decimals: int) -> str:
    """The least and the largest of the values."""
    return f"{min(values):.{decimals}f}..{max(values):.{decimals}f}" if values else "-"


def seed_means(figures: Iterable[tuple[Row, float | None]]) -> tuple[float, ...]:
    """Each seed's mean figure, over the shops that have one for every seed."""
    by_seed: dict[int, dict[str, float]] = {}
    for row, figure in figures:
        if figure is not None:
            by_seed.setdefault(row.seed, {})[row.instance] = figure
    tables = [by_seed[seed] for seed in sorted(by_seed)]
    common = set(tables[0]).intersection(*tables) if tables else set()
    return tuple(fmean(table[name] for name in common) for table in tables if common)


def _group(method: str, size: str, rows: Sequence[Row]) -> Group:
    gaps = [row.gap_percent for row in rows if row.gap_percent is not None]
    return Group(
        method=method,
        size=size,
        runs=len(rows),
        failed=sum(row.value is None for row in rows),
        proven=sum(row.status == "optimal" for row in rows),
        reached=sum(row.difference is not None and row.difference <= 0 for row in rows),
        gaps=len(gaps),
        gaps_to_bound=sum(row.gap_to == BOUND for row in rows),
        mean_value=_mean(row.value for row in rows),
        mean_difference=_mean(row.difference for row in rows),
        mean_gap=_mean(gaps),
        worst_gap=max(gaps, default=None),
        mean_seconds=_mean(row.seconds for row in rows),
        mean_seconds_to_best=_mean(row.seconds_to_best for row in rows),
        seed_gaps=seed_means((row, row.gap_percent) for row in rows),
    )


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
