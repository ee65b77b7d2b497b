"""Grouping a benchmark's rows, and the figures that both kinds of summary make of a group."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import NamedTuple, TypeVar

from blockshop.bench.rows import Row

AnyRow = TypeVar("AnyRow", bound=Row)

ALL_SIZES = "all"


class Table(NamedTuple):
    """A summary in words, for the terminal and the page alike."""

    header: list[str]
    lines: list[list[str]]
    notes: list[str]

    @classmethod
    def of(cls, columns: dict[str, list[str]], notes: list[str]) -> "Table":
        lines = [list(line) for line in zip(*columns.values(), strict=True)]
        return cls(list(columns), lines, notes)


def by_size(rows: Sequence[AnyRow]) -> dict[str, list[AnyRow]]:
    """From small to large, and then all together if there are several sizes."""
    groups: dict[str, list[AnyRow]] = {}
    for row in sorted(rows, key=lambda row: (row.jobs * row.machines, row.jobs)):
        groups.setdefault(row.size, []).append(row)
    return groups | ({ALL_SIZES: list(rows)} if len(groups) > 1 else {})


def by_method(rows: Iterable[AnyRow]) -> dict[str, list[AnyRow]]:
    groups: dict[str, list[AnyRow]] = {}
    for row in rows:
        groups.setdefault(row.method, []).append(row)
    return groups


def by_size_and_method(rows: Sequence[AnyRow]) -> Iterator[tuple[str, str, list[AnyRow]]]:
    for size, of_size in by_size(rows).items():
        for method, group in by_method(of_size).items():
            yield size, method, group


def mean(values: Iterable[float | None]) -> float | None:
    """The mean of the values that are there."""
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def seed_means(figures: Iterable[tuple[Row, float | None]]) -> tuple[float, ...]:
    """Each seed's mean figure, over the shops that have one for every seed."""
    by_seed: dict[int, dict[str, float]] = {}
    for row, value in figures:
        if value is not None:
            by_seed.setdefault(row.seed, {})[row.instance] = value
    tables = [by_seed[seed] for seed in sorted(by_seed)]
    common = set(tables[0]).intersection(*tables) if tables else set()
    return tuple(fmean(table[name] for name in common) for table in tables if common)


def figure(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"


def spread(values: Sequence[float], decimals: int) -> str:
    """The least and the largest of the values."""
    return f"{min(values):.{decimals}f}..{max(values):.{decimals}f}" if values else "-"
