from itertools import islice, pairwise

import networkx as nx
import pytest

from blockshop import Builder, Schedule
from blockshop.schedules.checker import find_faults
from blockshop.schedules.graph import critical_chain, critical_path, schedule_graph
from blockshop.schedules.objectives import Objective
from blockshop.schedules.timing import delayed_to_fit
from support.brute_force import all_schedules
from support.shops import crossing, random_shop, shop_of


def steps(path):
    return [(operation.job, operation.step) for operation in path]


def longest_paths(graph):
    lengths = nx.single_source_bellman_ford_path_length(
        graph, "source", weight=lambda _, __, edge: -edge["weight"]
    )
    return {node: -length for node, length in lengths.items()}


@pytest.mark.parametrize("seed", range(40))
def test_longest_paths_are_the_earliest_starts(seed):
    for schedule in islice(all_schedules(random_shop(seed, machines=2 + seed % 2)), 6):
        graph = schedule_graph(schedule)
        assert min(slack for _, _, slack in graph.edges(data="slack")) >= 0
        if schedule.instance.duration.all():  # else steps at one instant have no one order
            assert longest_paths(graph) == dict(graph.nodes(data="start"))


@pytest.mark.parametrize("seed", range(40))
def test_the_critical_path_is_a_longest_path_to_the_deciding_job(seed):
    for tight in islice(all_schedules(random_shop(seed)), 4):
        schedule = Schedule(tight.instance, tight.option, tight.start + seed % 3)
        graph = schedule_graph(schedule)
        path = critical_path(schedule, "max-lateness")
        job = schedule.instance.jobs.index(path[-1].job)
        assert path[-1].end - schedule.instance.due[job] == schedule.objectives["max-lateness"]
        length = sum(graph[a][b]["weight"] for a, b in pairwise(["source", *steps(path)]))
        assert length == longest_paths(graph)[steps(path)[-1]]
        assert critical_chain(schedule, Objective.MAX_LATENESS).slack == path[-1].start - length


def test_a_blocked_machine_passes_the_path_through_the_start_that_frees_it():
    shop = shop_of([("B", 5)], [("A", 1), ("B", 1)], [("A", 4)], blocking="rsb")
    schedule = Schedule(shop, range(4), [0, 0, 5, 5])
    assert steps(critical_path(schedule)) == [("J1", 1), ("J2", 2), ("J3", 1)]
    assert critical_chain(schedule, Objective.MAKESPAN).worked == [0, 3]


def test_the_path_runs_backwards_through_a_no_wait_job():
    shop = shop_of([("B", 5)], [("A", 1), ("B", 1)], [("A", 4)], blocking="no-wait")
    schedule = Schedule(shop, range(4), [0, 4, 5, 5])
    assert steps(critical_path(schedule)) == [("J1", 1), ("J2", 2), ("J2", 1), ("J3", 1)]


def test_a_swap_is_a_cycle_that_the_path_survives():
    schedule = Schedule(crossing(blocking="rsb", swap=True), range(4), [0, 2, 0, 2])
    assert list(map(set, nx.simple_cycles(schedule_graph(schedule)))) == [{("J1", 2), ("J2", 2)}]
    assert critical_path(schedule)[-1].end == 4


def test_the_next_job_waits_for_an_earlier_visit_that_is_freed_later():
    shop = Builder()
    shop.add_job().add_step("A", 1, blocking="rcb").add_step("A", 1).add_step("B", 1)
    shop.add_job().add_step("B", 6)
    shop.add_job().add_step("A", 3)
    schedule = Schedule(shop.build(), range(5), [0, 1, 6, 0, 6])
    assert not find_faults(schedule)
    assert steps(critical_path(schedule)) == [("J2", 1), ("J1", 3), ("J3", 1)]


def test_an_order_is_delayed_to_fit_stricter_rules_unless_it_deadlocks():
    shop = shop_of([("B", 5)], [("A", 1), ("B", 1)], [("A", 4)])
    fitted = delayed_to_fit(Schedule(shop, range(4), [0, 0, 5, 1]), shop.with_rules("rsb"))
    assert fitted.start.tolist() == [0, 0, 5, 5]
    swapping = Schedule(crossing(), range(4), [0, 2, 0, 2])
    assert delayed_to_fit(swapping, crossing(blocking="rsb")) is None
    assert delayed_to_fit(swapping, crossing(blocking="rcb*")) is None
