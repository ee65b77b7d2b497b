"""The drivers, on a neighbourhood along a fixed list of points."""

from types import SimpleNamespace

import numpy as np

from blockshop.heuristics.published.multicriteria.front_tabu import (
    Solution,
    TabuSearch,
    epsilon_runs,
    weighted_runs,
)
from blockshop.heuristics.published.multicriteria.rankings import Weighted
from blockshop.heuristics.published.multicriteria.tabu_list import TabuList
from blockshop.heuristics.worker import Budget, Worker
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective


class Jumps:
    """Every point is a neighbour of every other, and stands in for its own schedule."""

    def __init__(self, points):
        self.points, self.tabu, self.launches, self.path = points, TabuList(1), 0, []

    def initial(self):
        self.launches += 1
        return Solution(self.points[0], np.array(self.points[0]))

    def go_to(self, solution):
        pass

    def neighbours(self, worker):
        return np.array(self.points)

    def move(self, row):
        self.path.append(self.points[row])
        return Solution(self.points[row], np.array(self.points[row]))


def worker_and_offers(iterations=None, objectives=2):
    offers = []
    store = SimpleNamespace(settled=False, offer=offers.append)
    goal = Goal.of(*list(Objective)[:objectives])
    return Worker(None, goal, store, Budget(iterations=iterations), None), offers


def test_a_run_ends_after_its_patience_without_improvement():
    worker, offers = worker_and_offers()
    neighbourhood = Jumps([(9, 9), (5, 5)])
    best = TabuSearch(neighbourhood, patience=7).run(
        worker, neighbourhood.initial(), Weighted(np.ones(2))
    )
    assert (best.schedule, offers, worker.budget.done) == ((5, 5), [(9, 9), (5, 5)], 8)


def test_a_detour_steers_until_it_improves():
    worker, _ = worker_and_offers()
    neighbourhood = Jumps([(9, 9), (8, 1), (2, 8)])
    ranking, diversion = map(Weighted, np.eye(2))
    TabuSearch(neighbourhood, patience=1).run(worker, neighbourhood.initial(), ranking, diversion)
    assert neighbourhood.path == [(8, 1), (2, 8), (2, 8)]


def test_epsilon_steps_reach_unsupported_points_and_end_after_one_relaunch():
    worker, offers = worker_and_offers()
    front = [(1, 9), (8, 8), (9, 1)]
    neighbourhood = Jumps([(10, 10), *front])
    epsilon_runs(worker, TabuSearch(neighbourhood, patience=3))
    assert list(dict.fromkeys(offers)) == [(10, 10), *front]
    assert neighbourhood.launches == 2


def test_a_short_budget_still_spans_the_front():
    worker, offers = worker_and_offers(iterations=40)
    neighbourhood = Jumps([(k, 700 - k) for k in range(701)])
    epsilon_runs(worker, TabuSearch(neighbourhood, patience=500))
    firsts = sorted({first for first, _ in offers})
    assert (firsts[0], firsts[-1], worker.budget.done) == (0, 700, 40)
    assert np.diff(firsts).max() <= 101


def test_three_objectives_are_bounded_in_turn():
    worker, offers = worker_and_offers(objectives=3)
    points = [(1, 9, 9), (5, 1, 9), (5, 9, 1)]
    epsilon_runs(worker, TabuSearch(Jumps(points), patience=2))
    assert set(offers) == set(points)


def test_weight_vectors_share_the_budget_and_inherit_what_is_left():
    worker, _ = worker_and_offers(iterations=110)
    granted = []
    for part, _ in weighted_runs(worker):
        part.budget.spend(part.budget.iterations if granted else 0)
        granted.append(part.budget.iterations)
    assert granted == [10] + [11] * 10


def test_the_tabu_list_forgets_its_oldest_entry():
    tabu = TabuList(2)
    for entry in (4, 5, 6):
        tabu.add(entry)
    assert set(tabu.entries) == {5, 6}
