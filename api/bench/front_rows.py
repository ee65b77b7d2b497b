"""What a benchmark of fronts records of each run, and how the methods' fronts measure up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from blockshop.bench.grouping import mean
from blockshop.bench.rows import Row
from blockshop.schedules.fronts.measures import Point, compare_points, measure_together
from blockshop.schedules.results import Front

Points: TypeAlias = tuple[Point, ...]


@dataclass(frozen=True, kw_only=True)
class FrontRow(Row):
    """One run of `pareto`. Its `value` is the least of the first objective, and it has no gap.

    Its rivals are the other methods' fronts for the same shop and seed.
    """

    front: Points = ()
    q1: float | None = None
    q2: float | None = None
    q3: float | None = None
    q4: float | None = None
    outperformed: int | None = None  # the rivals that it weakly outperforms
    net_front_contribution: float | None = None  # the mean against each rival
    crowding_distance: float | None = None
    hypervolume_percent: float | None = None  # of the joint front's

    def with_front(self, front: Front) -> "FrontRow":
        return replace(
            self,
            value=front.points[0][0],
            status=front.status,
            seconds=round(front.seconds, 3),
            front=tuple(front.points),
        )


def against_rivals(rows: Sequence[FrontRow]) -> list[FrontRow]:
    """The same rows, with the measures of those that have a front."""
    contests: dict[tuple[str, int], list[FrontRow]] = {}
    for row in rows:
        if row.front:
            contests.setdefault((row.instance, row.seed), []).append(row)
    measured = {row.key: row for contest in contests.values() for row in _measured(contest)}
    return [measured.get(row.key, row) for row in rows]


def _measured(contest: list[FrontRow]) -> list[FrontRow]:
    objectives = tuple(contest[0].objective.split(","))
    all_measures, joint_volume = measure_together([row.front for row in contest])
    rows = []
    for row, measures in zip(contest, all_measures, strict=True):
        rivals = (rival for rival in contest if rival is not row)
        duels = [compare_points(objectives, row.front, rival.front).first for rival in rivals]
        rows.append(
            replace(
                row,
                q1=_rounded(measures.q1),
                q2=_rounded(measures.q2),
                q3=_rounded(measures.q3),
                q4=_rounded(measures.q4),
                outperformed=sum(duel.weakly_outperforms for duel in duels),
                net_front_contribution=_rounded(mean(d.net_front_contribution for d in duels)),
                crowding_distance=_rounded(measures.crowding_distance),
                hypervolume_percent=_rounded(100 * measures.hypervolume / joint_volume),
            )
        )
    return rows


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 4)
