"""Measures for comparing two fronts.

Q1 to Q4 follow Bouibede, Lakehal and Ait Zai; weak outperformance, net front contribution and
crowding distance follow Vilcot and Billaut. Q3 and Q4 are in the objectives' own units. The
crowding distance is in shares of each objective's range, as in Deb et al. (2002), whom they cite.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from numbers import Real
from statistics import fmean, stdev
from typing import TypeAlias

import moocore

from blockshop.instances.errors import InputError
from blockshop.instances.fingerprint import fingerprint
from blockshop.schedules.results import Front

Point: TypeAlias = tuple[float, ...]

# The default reference point lies this share of each range beyond the worst value.
_MARGIN = 0.1


@dataclass(frozen=True)
class Measures:
    """One front against the joint front: the non-dominated points of both.

    Attributes:
        points: The number of its points.
        q1: The percentage of the joint front that it has.
        q2: The percentage of its points that are in the joint front.
        q3: The mean distance from a joint point to the nearest of its own.
        q4: The spacing of its points; None for one point.
        weakly_outperforms: Whether it loses no point to the other, while the other loses one.
        net_front_contribution: Its share of the joint front, from 0 to 1.
        crowding_distance: The mean over its inner points, in shares of its range in each
            objective; None if it has no inner point.
        hypervolume: The volume that it dominates, up to the reference point.
    """

    points: int
    q1: float
    q2: float
    q3: float
    q4: float | None
    weakly_outperforms: bool
    net_front_contribution: float
    crowding_distance: float | None
    hypervolume: float


@dataclass(frozen=True)
class Comparison:
    """What `compare` returns.

    Attributes:
        objectives: The names of the points' coordinates, in order.
        joint_front: The non-dominated points of both fronts together.
        reference_point: The corner of both hypervolumes.
        first: The measures of the first front.
        second: The measures of the second front.
    """

    objectives: tuple[str, ...]
    joint_front: tuple[Point, ...]
    reference_point: Point
    first: Measures
    second: Measures


def compare_fronts(
    first: Front, second: Front, reference_point: Sequence[float] | None = None
) -> Comparison:
    _require_comparable(first, second)
    names = tuple(objective.value for objective in first.objectives)
    ours, theirs = (
        [tuple(schedule.objectives[name] for name in names) for schedule in front]
        for front in (first, second)
    )
    return compare_points(names, ours, theirs, reference_point)


def compare_points(
    objectives: tuple[str, ...],
    first: Sequence[Point],
    second: Sequence[Point],
    reference_point: Sequence[float] | None = None,
) -> Comparison:
    first, second = _non_dominated(first), _non_dominated(second)
    joint = _non_dominated(first + second)
    if reference_point is None:
        corner = _beyond(first + second)
    else:
        corner = _given_corner(reference_point, objectives)
    return Comparison(
        objectives,
        tuple(joint),
        corner,
        _measure(first, second, joint, corner),
        _measure(second, first, joint, corner),
    )


def measure_together(fronts: Sequence[Sequence[Point]]) -> tuple[list[Measures], float]:
    """Each front against all the others as one, and the hypervolume of the joint front."""
    cleaned = [_non_dominated(front) for front in fronts]
    points = [point for front in cleaned for point in front]
    joint, corner = _non_dominated(points), _beyond(points)
    measures = [_measure(front, points, joint, corner) for front in cleaned]
    return measures, float(moocore.hypervolume(joint, ref=corner))


def _require_comparable(first: Front, second: Front) -> None:
    ours, theirs = (", ".join(front.objectives) for front in (first, second))
    if sorted(first.objectives) != sorted(second.objectives):
        raise InputError(f"the fronts have different objectives: {ours} against {theirs}")
    if len(set(first.objectives)) not in (2, 3):
        raise InputError(f"a front needs two or three different objectives, not {ours!r}")
    shops = first.instance, second.instance
    if fingerprint(shops[0]) != fingerprint(shops[1]):
        bare = {
            fingerprint(shop.with_rules("none", swap=True, permutation=False)) for shop in shops
        }
        if len(bare) == 1:
            raise InputError("the fronts are of one shop under different rules")
        raise InputError(f"the fronts are of different shops, {shops[0]} and {shops[1]}")


def _measure(own: list[Point], other: list[Point], joint: list[Point], corner: Point) -> Measures:
    standing = set(joint)
    shared = len(standing.intersection(own))
    return Measures(
        points=len(own),
        q1=100 * shared / len(joint),
        q2=100 * shared / len(own),
        q3=fmean(min(math.dist(target, point) for point in own) for target in joint),
        q4=_spacing(own),
        # Whatever is missing from the joint front is dominated by the other side.
        weakly_outperforms=standing.issuperset(own) and not standing.issuperset(other),
        net_front_contribution=shared / len(joint),
        crowding_distance=_crowding_distance(own),
        hypervolume=float(moocore.hypervolume(own, ref=corner)),
    )


def _non_dominated(points: Sequence[Point]) -> list[Point]:
    distinct = sorted(set(points))
    return list(compress(distinct, moocore.is_nondominated(distinct)))


def _spacing(points: list[Point]) -> float | None:
    """The standard deviation of each point's Manhattan distance to its nearest neighbour."""

    def apart(first: Point, second: Point) -> float:
        return sum(abs(a - b) for a, b in zip(first, second, strict=True))

    if len(points) < 2:
        return None
    return stdev(min(apart(p, other) for other in points if other != p) for p in points)


def _crowding_distance(points: list[Point]) -> float | None:
    """The mean, over inner points, of the sides of the box between a point's neighbours.

    Each side is a share of the front's range in that objective.
    """
    if len(points) < 3:
        return None
    sides = dict.fromkeys(points, 0.0)
    for axis in range(len(points[0])):
        line = sorted((point[axis], point) for point in points)
        extent = line[-1][0] - line[0][0]
        if not extent:  # an objective in which all points agree has no extremes either
            continue
        sides[line[0][1]] = sides[line[-1][1]] = math.inf
        for (before, _), (_, point), (after, _) in zip(line, line[1:], line[2:], strict=False):
            sides[point] += (after - before) / extent
    inner = [total for total in sides.values() if total < math.inf]
    return fmean(inner) if inner else None


def _beyond(points: list[Point]) -> Point:
    """Worse than every point in every objective, so that the extreme points count too."""
    ranges = [(min(values), max(values)) for values in zip(*points, strict=True)]
    return tuple(round(worst + (_MARGIN * (worst - best) or 1), 9) for best, worst in ranges)


def _given_corner(values: Sequence[float], objectives: tuple[str, ...]) -> Point:
    numbers = all(isinstance(value, Real) and math.isfinite(value) for value in values)
    if not numbers or len(values) != len(objectives):
        raise InputError(f"the reference point needs a number for each of {', '.join(objectives)}")
    return tuple(map(float, values))
