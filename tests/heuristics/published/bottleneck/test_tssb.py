import numpy as np
import pytest

from blockshop import InputError, solve, taillard_job_shop
from blockshop.heuristics.published.bottleneck import tabu_search
from blockshop.heuristics.published.bottleneck.graph import refresh
from blockshop.heuristics.published.bottleneck.selection import Selection
from blockshop.schedules.checker import find_faults
from support.brute_force import optimum
from support.shops import random_shop, shop_of

EXAMPLE = shop_of(
    [("1", 10), ("2", 5), ("3", 6)], [("2", 5), ("1", 8)], [("1", 2), ("3", 10), ("2", 4)]
)
TA01 = taillard_job_shop(15, 15, time_seed=840612802, machine_seed=398197754)


def ordered(instance, sequences):
    selection = Selection(instance)
    for sequence in sequences:
        selection.fix(np.array(sequence))
    return selection, tabu_search.new_tabu_state(instance, 1000, 5, np.random.default_rng(0))


def path_and_moves(instance, sequences, inside):
    selection, state = ordered(instance, sequences)
    state.path[:] = state.moves[:] = -1
    tabu_search.run(
        selection.graph, state._replace(intensify=int(inside)), selection.makespan, 0, 1
    )
    moves = sorted((step, target) for step, target in state.moves.tolist() if step >= 0)
    return state.path[state.path >= 0].tolist()[::-1], moves


def test_the_papers_example():
    sequences = [[5, 4, 0], [3, 1, 7], [2, 6]]  # the paper numbers operations from 1
    assert ordered(EXAMPLE, sequences)[0].makespan == 48
    path, moves = path_and_moves(EXAMPLE, sequences, inside=False)
    assert [step + 1 for step in path] == [4, 5, 1, 2, 3, 7, 8]
    assert moves == [(0, 4), (6, 2)]  # the blocks {5, 1} and {3, 7}
    assert solve(EXAMPLE, method="tssb").schedule.makespan == optimum(EXAMPLE, "makespan")


def test_the_neighbourhoods_of_a_block_of_five():
    middle = [[("A", 1)]] * 3
    shop = shop_of([("B", 1), ("A", 1)], *middle, [("A", 1), ("C", 1)])
    assert path_and_moves(shop, [[1, 2, 3, 4, 5]], inside=True)[1] == [(3, 2), (4, 3)]
    to_front, to_back = [(step, 1) for step in (2, 3, 4, 5)], [(step, 5) for step in (1, 2, 3, 4)]
    assert path_and_moves(shop, [[1, 2, 3, 4, 5]], inside=False)[1] == sorted(to_front + to_back)


def test_the_list_shrinks_and_then_grows():
    lengths = [
        tabu_search.list_length.py_func(30, 1000, stalled) for stalled in range(0, 1001, 100)
    ]
    assert lengths == [30, 30, 30, 25, 20, 20, 20, 40, 60, 60, 60]


def test_each_move_leaves_the_paths_as_a_fresh_computation_finds_them():
    for seed in range(60):
        shop = random_shop(seed, 7, 4, 7, ["none"], flexible=False)
        selection, state = ordered(shop, Selection(shop).steps_on.values())
        graph, makespan = selection.graph, selection.makespan
        for _ in range(10):
            makespan, _ = tabu_search.run(graph, state, makespan, 0, 7)
            head, tail = selection.head, selection.tail
            assert find_faults(selection.schedule()) == []
            assert refresh(graph, 0) == makespan
            assert (selection.head.tolist(), selection.tail.tolist()) == ([*head], [*tail])


def test_the_walk_ends_when_patience_does():
    selection, state = ordered(TA01, Selection(TA01).steps_on.values())
    assert tabu_search.run(selection.graph, state, selection.makespan, 0, 10**6)[1] == 1000


def test_it_improves_on_its_start_and_stops_by_itself():
    start = solve(TA01, method="shifting-bottleneck", iterations=1).schedule
    settings = {"method": "tssb", "iterations": 10**12, "options": {"patience": 1500}}
    first, again = (solve(TA01, **settings).schedule for _ in range(2))
    assert first.makespan < 0.97 * start.makespan
    assert first.start.tolist() == again.start.tolist()


def test_the_papers_stopping_rule_is_one_round_of_100_iterations_a_job():
    papers, spelt_out = (
        solve(TA01, method="tssb", iterations=10**12, options=options).schedule
        for options in ({"paper-stop": True}, {"patience": 1500, "restarts": 0})
    )
    assert papers.start.tolist() == spelt_out.start.tolist()


def test_it_goes_on_from_a_given_schedule():
    start = solve(TA01, method="tssb", iterations=5000).schedule
    poor = ordered(TA01, Selection(TA01).steps_on.values())[0].schedule()
    assert solve(TA01, method="tssb", iterations=1, start=start).schedule.makespan <= start.makespan
    assert solve(TA01, method="tssb", iterations=50, start=poor).schedule.makespan < poor.makespan


@pytest.mark.parametrize("options", [{"patience": 0}, {"restarts": -1}, {"intensify": -1}])
def test_options_are_checked(options):
    with pytest.raises(InputError, match=r"is below 1|is negative"):
        solve(TA01, method="tssb", options=options)
