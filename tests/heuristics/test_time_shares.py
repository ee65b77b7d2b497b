from collections import Counter

import pytest

from blockshop.heuristics.time_shares import GainShares


def effort_shares(shares, rates, turns, efforts=None):
    spent = Counter()
    for _ in range(turns):
        way = shares.next()
        effort = efforts[way] if efforts else 1
        shares.record(way, rates[way] * effort, effort)
        spent[way] += effort
    return {way: spent[way] / spent.total() for way in rates}


def test_without_gains_the_effort_follows_the_weights_whatever_a_turn_costs():
    shares = GainShares({"a": 3, "b": 1})
    spent = effort_shares(shares, {"a": 0, "b": 0}, 400, efforts={"a": 5, "b": 1})
    assert spent["a"] == pytest.approx(0.75, abs=0.03)


def test_the_way_that_gains_gets_most_and_the_other_still_some():
    spent = effort_shares(GainShares({"a": 1, "b": 1}), {"a": 0, "b": 7}, 200)
    assert 0.05 < spent["a"] < 0.2


def test_a_way_that_gains_late_takes_over():
    shares = GainShares({"a": 1, "b": 1})
    effort_shares(shares, {"a": 1, "b": 0}, 50)
    assert effort_shares(shares, {"a": 0, "b": 1}, 100)["b"] > 0.7
