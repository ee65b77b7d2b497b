import math
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from blockshop import InputError
from blockshop.schedules.fronts.measures import compare_points

TWO = ("makespan", "max-lateness")
THREE = (*TWO, "tardy-jobs")


def test_a_worked_example():
    ours, theirs = [(0, 10), (2, 6), (7, 4), (10, 0)], [(2, 6), (4, 4), (12, 0)]
    comparison = compare_points(TWO, ours, theirs)
    first, second = comparison.first, comparison.second
    assert comparison.joint_front == ((0, 10), (2, 6), (4, 4), (10, 0))
    assert comparison.reference_point == (13.2, 11)
    assert (first.q1, first.q2, second.q1) == (75, 75, 50)
    assert second.q2 == pytest.approx(200 / 3)
    assert first.q3 == pytest.approx(math.sqrt(8) / 4)
    assert second.q3 == pytest.approx((math.sqrt(20) + 2) / 4)
    assert first.q4 == pytest.approx(math.sqrt(1 / 3))  # nearest neighbours at 6, 6, 7 and 7
    assert (first.net_front_contribution, second.net_front_contribution) == (0.75, 0.5)
    assert (first.crowding_distance, second.crowding_distance) == pytest.approx((1.35, 2))
    assert first.hypervolume == pytest.approx(2 * 1 + 5 * 5 + 3 * 7 + 3.2 * 11)
    assert not first.weakly_outperforms
    assert not second.weakly_outperforms


def test_fronts_of_one_point():
    comparison = compare_points(TWO, [(5, -3)], [(5, -3)])
    assert comparison.first == comparison.second
    assert (comparison.first.q4, comparison.first.crowding_distance) == (None, None)
    assert (comparison.first.hypervolume, comparison.first.weakly_outperforms) == (1, False)


def test_crowding_leaves_out_the_extremes_of_every_objective():
    points = [(0, 9, 5), (1, 5, 9), (3, 4, 4), (8, 0, 3), (9, 2, 0)]
    crowding = compare_points(THREE, points, points).first.crowding_distance
    assert crowding == pytest.approx((7 + 3 + 2) / 9)


@pytest.mark.parametrize("unit", [1, 60])
def test_crowding_does_not_depend_on_units_or_on_a_constant_objective(unit):
    points = [(unit * k, 4 - k, 0) for k in range(5)]
    assert compare_points(THREE, points, points).first.crowding_distance == 1


@pytest.mark.parametrize("corner", [(1,), (1, math.nan), "12"])
def test_a_reference_point_needs_a_number_per_objective(corner):
    with pytest.raises(InputError, match="a number for each of makespan, max-lateness"):
        compare_points(TWO, [(0, 0)], [(0, 0)], corner)


def dominates(a, b):
    return a != b and all(x <= y for x, y in zip(a, b, strict=True))


fronts = st.lists(st.tuples(*[st.integers(-2, 3)] * 3), min_size=1, max_size=6).map(
    lambda points: [p for p in points if not any(dominates(other, p) for other in points)]
)


@given(fronts, fronts)
def test_measures_agree_with_their_definitions(ours, theirs):
    measures = compare_points(THREE, ours, theirs, (3, 3, 3)).first
    cubes = product(range(-2, 3), repeat=3)
    covered = sum(any(p == cube or dominates(p, cube) for p in ours) for cube in cubes)
    wins = any(dominates(a, b) for a, b in product(ours, theirs))
    loses = any(dominates(b, a) for a, b in product(ours, theirs))
    assert measures.hypervolume == covered
    assert measures.weakly_outperforms == (wins and not loses)
    assert (measures.q2 == 100) == (not loses)
    assert (measures.q1 == 100) == (measures.q3 == 0)
