"""The reasoning is tested with scripted searches, whose luck and bounds can be chosen."""

import random
from dataclasses import replace
from itertools import islice

import pytest

from blockshop import InputError, Schedule, what_if, write
from blockshop.instances.rules import Rule
from blockshop.planning.what_if import ranking as module
from blockshop.planning.what_if.investments import blocking_machines, with_buffer
from blockshop.schedules.checker import find_faults
from support.brute_force import all_schedules, optimum
from support.results import bakery, quick_result, result_of
from support.shops import OBJECTIVES, crossing, random_shop, shop_of


@pytest.fixture
def script(monkeypatch):
    """Replace the search by `find(instance, start, number)`, and record each call."""
    calls = []

    def install(find):
        def solve(instance, objective, method, effort, start, options, watcher):
            calls.append((instance, effort, start))
            return find(instance, start, len(calls))

        monkeypatch.setattr(module, "solve_objective", solve)
        return calls

    return install


def line():
    return shop_of(*[[("A", 1), ("B", 4), ("C", 1)]] * 2, [("A", 6)], blocking="rsb")


@pytest.mark.parametrize("seed", range(20))
def test_every_schedule_still_fits_with_a_buffer(seed):
    shop = random_shop(seed)
    for machine in blocking_machines(shop):
        buffered = with_buffer(shop, machine)
        assert set(blocking_machines(buffered)) == set(blocking_machines(shop)) - {machine}
        assert (buffered.rule == Rule.NO_WAIT).tolist() == (shop.rule == Rule.NO_WAIT).tolist()
        for schedule in islice(all_schedules(shop), 5):
            assert not find_faults(Schedule(buffered, schedule.option, schedule.start))


@pytest.mark.parametrize("seed", range(15))
def test_the_true_gain_lies_in_the_range_however_the_searches_fare(script, seed):
    shop = random_shop(seed, machines=2, rules=("rsb", "rcb", "rcb*"), flexible=False)
    objective, draw = OBJECTIVES[seed % 5], random.Random(seed)

    def find(instance, start, _):
        schedules = list(all_schedules(instance))
        found = [draw.choice(schedules), draw.choice(schedules), *filter(None, [start])]
        bound = min(each.objectives[objective] for each in schedules) - draw.choice([0, 0, 3])
        return result_of(min(found, key=lambda s: s.objectives[objective]), objective, bound)

    script(find)
    answer = what_if(shop, objective=objective)
    best = optimum(shop, objective)
    assert answer.base.lower_bound <= best <= answer.base.value
    assert not find_faults(answer.base.schedule)
    gains = [each.gain for each in answer.buffers]
    assert gains == sorted(gains, reverse=True)
    for each in answer.buffers:
        assert each.at_least <= best - optimum(each.result.instance, objective) <= each.at_most
        assert 0 <= each.at_least <= each.gain <= answer.base.value - each.value


def test_luck_that_does_not_need_the_buffer_goes_to_the_base(script):
    short, long = bakery()

    def find(instance, start, _):
        found = long if instance is long.instance else short
        return result_of(Schedule(instance, found.option, found.start))

    script(find)
    answer = what_if(long.instance)
    assert answer.base.value == 13
    assert [(each.gain, each.status) for each in answer.buffers] == [(0, "none found")]


@pytest.mark.parametrize(
    ("delay", "gain", "status"), [(1, 4, "not proven"), (4, 0, "within noise")]
)
def test_a_gain_must_exceed_the_spread_of_the_base(script, delay, gain, status):
    shop = crossing(blocking="rsb")

    def find(instance, start, number):
        if instance is not shop:
            return result_of(Schedule(instance, range(4), [0, 2, 0, 2]))
        return result_of(Schedule(shop, range(4), [0, 2, 4, 6 + delay * (number < 3)]))

    script(find)
    answer = what_if(shop)
    assert (answer.noise, answer.buffers[0].gain, answer.buffers[0].status) == (delay, gain, status)


def test_no_buffer_gets_more_effort_or_a_better_start_than_the_base(script):
    calls = script(lambda instance, *_: quick_result(instance))
    shop = line()
    what_if(shop, time_limit=100)
    controls = [effort.seconds for instance, effort, _ in calls[1:] if instance is shop]
    trials = [effort.seconds for instance, effort, _ in calls if instance is not shop]
    assert len(trials) == 2
    assert 0 < max(trials) <= min(controls)
    assert len({tuple(start.start) for _, _, start in calls[1:]}) == 1
    assert len({effort.seed for _, effort, _ in calls}) == len(calls)


@pytest.mark.parametrize(
    ("stop", "raised", "untried"),
    [(1, False, ("A", "B")), (5, False, ("B",)), (6, True, ("B",))],
)
def test_ctrl_c_keeps_the_machines_tried_so_far(script, stop, raised, untried):
    def find(instance, start, number):
        if raised and number == stop:
            raise KeyboardInterrupt
        return replace(quick_result(instance), interrupted=number == stop)

    calls = script(find)
    answer = what_if(line())
    assert (answer.interrupted, answer.untried, len(calls)) == (True, untried, stop)
    assert len(answer.buffers) == 2 - len(untried)


def test_a_short_limit_goes_to_the_likeliest_changes(script, monkeypatch, cli, tmp_path):
    """Each search takes a second, and the later a machine, the longer its job blocks it."""
    jobs = [[(name, 1), ("Z", 10)] for name in "ABCDE"]
    shop = shop_of(*jobs, blocking="rsb")
    start = [time for k in range(5) for time in (0, 1 + 10 * k)]
    calls = script(lambda instance, *_: result_of(Schedule(instance, range(10), start)))
    monkeypatch.setattr(module.clock.Clock, "now", lambda _: float(len(calls)))
    answer = what_if(shop, time_limit=4)
    assert {each.name for each in answer.buffers} == {"E", "D"}
    assert (answer.untried, answer.interrupted, len(calls)) == (("C", "B", "A"), False, 4)
    monkeypatch.setattr("blockshop.what_if", lambda *_, **__: answer)
    write(shop, tmp_path / "shop.json")
    assert "No time was left for: a buffer after C, " in cli("what-if", tmp_path / "shop.json").err


def test_a_real_search_proves_the_gains():
    answer = what_if(line(), method="exact", time_limit=60, workers=1)
    assert answer.base.value == optimum(line(), "makespan") == 11
    found = [(each.machine, each.gain, each.status) for each in answer.buffers]
    assert found == [("A", 1, "proven"), ("B", 0, "proven")]


@pytest.mark.parametrize("rule", ["none", "no-wait"])
def test_a_shop_without_blocking_is_refused(rule):
    with pytest.raises(InputError, match="no machine of 'shop' blocks"):
        what_if(crossing(blocking=rule))
