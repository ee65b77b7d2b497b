from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np
import pytest

from blockshop import solve
from blockshop.heuristics.published.flexible_tabu.buffered_tabu import GraphNeighbourhood
from blockshop.heuristics.published.multicriteria.front_tabu import Solution
from blockshop.schedules.checker import find_faults
from blockshop.schedules.objectives import Objective, score
from support.shops import random_shop, shop_of
from support.workers import idle_worker


def walk_in(instance, criteria, tabu_size=100):
    worker = idle_worker(instance, *criteria)
    neighbourhood = GraphNeighbourhood(worker, criteria, tabu_size)
    neighbourhood.go_to(neighbourhood.initial())
    return worker, neighbourhood


def values_of(instance, option, sequences):
    """Every objective under these machine sequences, or None if they hold a cycle."""
    before = {step: [] for step in range(instance.num_steps)}
    for chain in (*sequences, *map(instance.steps_of, range(instance.num_jobs))):
        for earlier, later in pairwise(chain):
            before[later].append(earlier)
    end = instance.release[instance.job_of]
    try:
        for step in TopologicalSorter(before).static_order():
            end[step] = max([end[step], *end[before[step]]]) + instance.duration[option[step]]
    except CycleError:
        return None
    return list(score(instance, end[instance.last_step]).values())


def plain_neighbours(schedule):
    """Algorithm 1 of the paper, with each neighbour timed from scratch."""
    instance = schedule.instance
    for chosen, step in enumerate(instance.step_of):
        sequences = [[other for other in each if other != step] for each in schedule.sequences]
        target = sequences[instance.machine[chosen]]
        place = sum(schedule.start[target] < schedule.start[step])
        place -= chosen == schedule.option[step]
        if place >= 0:
            target.insert(place, step)
            option = schedule.option.copy()
            option[step] = chosen
            yield values_of(instance, option, sequences)


@pytest.mark.parametrize("seed", range(12))
def test_the_neighbourhood_is_all_feasible_swaps_and_reassignments(seed):
    instance = random_shop(seed, jobs=5, steps=4, rules=("none",), zeros=False)
    worker, neighbourhood = walk_in(instance, list(Objective)[:5])
    solution = neighbourhood.initial()
    for _ in range(8):
        neighbourhood.tabu.clear()
        found = neighbourhood.neighbours(worker).tolist()
        assert sorted(found) == sorted(filter(None, plain_neighbours(solution.schedule)))
        solution = neighbourhood.move(0)


@pytest.mark.parametrize("seed", range(25))
def test_any_move_gives_a_feasible_schedule_with_the_promised_values(seed):
    instance = random_shop(seed, jobs=5, steps=4, rules=("none",))
    worker, neighbourhood = walk_in(instance, list(Objective)[:5], tabu_size=2)
    for _ in range(25):
        assert len(neighbourhood.neighbours(worker))
        solution = neighbourhood.move(0)
        assert not find_faults(solution.schedule)
        assert (
            solution.values.tolist()
            == Solution.of(solution.schedule, list(Objective)[:5]).values.tolist()
        )


@pytest.mark.parametrize(("tabu_size", "moves"), [(4, 2), (2, 6)])
def test_a_move_cannot_be_repeated_while_its_arcs_are_listed(tabu_size, moves):
    worker, neighbourhood = walk_in(
        shop_of([("A", 1)], [("A", 2)]), [Objective.TOTAL_COMPLETION], tabu_size
    )
    totals = []
    while len(totals) < 6 and len(neighbourhood.neighbours(worker)):
        totals += neighbourhood.move(0).values.tolist()
    assert totals == [4, 5, 4, 5, 4, 5][:moves]


def test_the_search_begins_at_the_users_schedule():
    instance = random_shop(3, jobs=6, steps=4, rules=("none",))
    given = solve(instance, method="flexible-tabu-epsilon", iterations=30).schedule
    worker = idle_worker(instance, Objective.MAKESPAN)
    worker.offer(given)
    first = GraphNeighbourhood(worker, [Objective.MAKESPAN], 100).initial()
    assert np.array_equal(first.schedule.start, given.start)
