from dataclasses import dataclass, replace

import pytest

from blockshop import solve, taillard_job_shop
from blockshop.heuristics.kernels.population import Population, Selection
from blockshop.heuristics.worker import NO_FRONT, Budget


@dataclass
class Walk:
    mean_cost: float

    def copy(self):
        return replace(self)


class Recorder:
    """A search that only notes whose turn it was."""

    def __init__(self):
        self.walk, self.turns = Walk(0), []

    def run(self, temperature, iterations, front):
        self.turns.append(self.walk)
        return 0


def population_after_first_selection(iterations):
    search, budget = Recorder(), Budget(iterations=iterations, done=iterations // 2)
    population = Population(search, budget, Selection(100, range(4, 9), turn=10, step=0.1))
    population.run(1.0, 10, NO_FRONT)
    search.turns.clear()
    population.run(1.0, 80, NO_FRONT)
    return population, search


@pytest.mark.parametrize(("iterations", "members"), [(300, 1), (400, 4), (600, 6), (5000, 8)])
def test_the_size_follows_the_budget(iterations, members):
    _, search = population_after_first_selection(iterations)
    assert len({id(walk) for walk in search.turns}) == members


def test_copies_of_the_best_replace_the_worst_quarter_once_it_is_colder():
    population, search = population_after_first_selection(800)
    for walk, cost in zip(search.turns, [5, 1, 8, 3, 2, 7, 4, 6], strict=True):
        walk.mean_cost = cost
    search.turns.clear()
    population.run(0.5, 80, NO_FRONT)
    assert sorted(walk.mean_cost for walk in search.turns) == [1, 1, 2, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("objective", ["makespan", "total-completion"])
def test_reinsertion_with_a_population_repeats_and_finds_the_optimum(objective):
    shop = taillard_job_shop(6, 4, time_seed=1, machine_seed=2).with_rules("rsb")
    settings = {"objective": objective, "workers": 1}
    first, second = (
        solve(shop, method="reinsertion", iterations=30_000, **settings) for _ in range(2)
    )
    assert first.schedule.start.tolist() == second.schedule.start.tolist()
    assert first.value == solve(shop, method="exact", **settings).value
