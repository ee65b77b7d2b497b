import numpy as np
import pytest

from blockshop.heuristics.published.multicriteria.rankings import (
    Bounded,
    Normalised,
    Weighted,
    weight_table,
)

CURRENT = np.array([100, 50])


@pytest.mark.parametrize(
    ("neighbours", "chosen"),
    [
        pytest.param([(90, 40), (120, 10), (110, 39)], 2, id="least makespan below the bound"),
        pytest.param([(90, 60), (100, 55), (101, 41)], 1, id="least lateness, makespan no worse"),
        pytest.param([(101, 60), (130, 41), (110, 45)], 1, id="least lateness of all"),
        pytest.param([(110, 30), (110, 20), (110, 20)], 1, id="ties go to the other, then first"),
    ],
)
def test_the_epsilon_rule(neighbours, chosen):
    assert Bounded(1, 40).choose(np.array(neighbours), CURRENT) == chosen


def test_meeting_the_bound_ranks_before_the_makespan():
    points = [(100, 39), (110, 5), (95, 40), (90, 41)]
    assert sorted(set(points), key=lambda p: Bounded(1, 40).rank(np.array(p))) == points


def test_normalising_keeps_a_wide_criterion_from_eclipsing_a_narrow_one():
    neighbours, weights = np.array([(1000, 10), (1020, 5)]), np.array([0.5, 0.5])
    ranking = Normalised.around(np.array([1200, 10]), weights)
    assert ranking.choose(neighbours, CURRENT) == Weighted(weights).choose(neighbours, CURRENT) == 0
    ranking.observe(np.array([1000, 0]))
    assert ranking.factors.tolist() == [0.5 / 200, 0.5 / 10]
    assert ranking.choose(neighbours, CURRENT) == 1


def test_a_detour_has_other_weights_over_the_same_ranges():
    ranking = Normalised.around(CURRENT, [1, 0])
    diversion = ranking.with_random_weights(np.random.default_rng(0))
    ranking.observe(CURRENT + 4)
    assert diversion.weights.min() > 0
    assert diversion.factors == pytest.approx(diversion.weights / 4)


def test_the_weight_tables():
    assert weight_table(2).tolist() == [[k / 10, (10 - k) / 10] for k in range(11)]
    triples = weight_table(3).tolist()
    assert len(triples) == 28
    assert len(set(map(tuple, triples))) == 27
    assert [each for each in triples if sum(each) != pytest.approx(1)] == [[0.3, 0.3, 0.3]]
