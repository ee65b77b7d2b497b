"""The summary of a benchmark of fronts: the papers' measures over a set of shops."""

from collections.abc import Sequence
from typing import NamedTuple

from blockshop.bench.front_rows import FrontRow
from blockshop.bench.grouping import Table, by_size_and_method, figure, mean, seed_means, spread

_NOTES = [
    "Each front is measured against the other methods' fronts for its shop and seed.",
    "SOw: fronts weakly outperformed. NFC: net front contribution. CD: crowding distance.",
    "HV: hypervolume, as a share of the joint front's. Less is better for Q3 and Q4 only.",
]


class FrontGroup(NamedTuple):
    """The fronts of one method on shops of one size. Means leave out the runs without a figure."""

    method: str
    size: str
    runs: int
    failed: int
    proven: int  # fronts that are proven complete
    outperformed: int  # Vilcot and Billaut's SOw
    mean_points: float | None
    mean_q1: float | None
    mean_q2: float | None
    mean_q3: float | None
    mean_q4: float | None
    mean_net_front_contribution: float | None
    mean_crowding_distance: float | None
    mean_hypervolume_percent: float | None
    mean_seconds: float | None
    seed_hypervolumes: tuple[float, ...]  # the mean percentage of each seed


def front_groups(rows: Sequence[FrontRow]) -> list[FrontGroup]:
    return [
        FrontGroup(
            method=method,
            size=size,
            runs=len(group),
            failed=sum(not row.front for row in group),
            proven=sum(row.status == "optimal" for row in group),
            outperformed=sum(row.outperformed or 0 for row in group),
            mean_points=mean(len(row.front) for row in group if row.front),
            mean_q1=mean(row.q1 for row in group),
            mean_q2=mean(row.q2 for row in group),
            mean_q3=mean(row.q3 for row in group),
            mean_q4=mean(row.q4 for row in group),
            mean_net_front_contribution=mean(row.net_front_contribution for row in group),
            mean_crowding_distance=mean(row.crowding_distance for row in group),
            mean_hypervolume_percent=mean(row.hypervolume_percent for row in group),
            mean_seconds=mean(row.seconds for row in group),
            seed_hypervolumes=seed_means((row, row.hypervolume_percent) for row in group),
        )
        for size, method, group in by_size_and_method(rows)
    ]


def front_table(groups: Sequence[FrontGroup]) -> Table:
    columns = {
        "size": [g.size for g in groups],
        "method": [g.method for g in groups],
        "runs": [str(g.runs) for g in groups],
        "failed": [str(g.failed) for g in groups],
        "proven": [str(g.proven) for g in groups],
        "points": [figure(g.mean_points, 1) for g in groups],
        "Q1": [figure(g.mean_q1, 1) for g in groups],
        "Q2": [figure(g.mean_q2, 1) for g in groups],
        "Q3": [figure(g.mean_q3, 1) for g in groups],
        "Q4": [figure(g.mean_q4, 1) for g in groups],
        "SOw": [str(g.outperformed) for g in groups],
        "NFC": [figure(g.mean_net_front_contribution, 2) for g in groups],
        "CD": [figure(g.mean_crowding_distance, 2) for g in groups],
        "HV %": [figure(g.mean_hypervolume_percent, 1) for g in groups],
        "by seed %": [spread(g.seed_hypervolumes, 1) for g in groups],
        "time": [figure(g.mean_seconds, 2) for g in groups],
    }
    if not any(group.failed for group in groups):
        del columns["failed"]
    if all(len(group.seed_hypervolumes) < 2 for group in groups):
        del columns["by seed %"]
    return Table.of(columns, _NOTES)
