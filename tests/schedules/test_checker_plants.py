"""The checker rejects a schedule that breaks any one feature of a plant, and says what is wrong."""

import importlib.util
import random
from dataclasses import replace

import numpy as np
import pytest

from blockshop import Builder, Operation, Schedule, check
from blockshop.formats.document import instance_to_document
from blockshop.instances.calendars import Period
from blockshop.instances.features import Feature
from blockshop.schedules.checker import SUPPORTED, find_faults
from blockshop.schedules.checker.open_time import OpenTime
from blockshop.schedules.timing import earliest
from support.shops import random_plant, shared_file


def plant(first=(), second=(), third=(), job=(), closed=(), now=0, **scale):
    """J1 runs on A for 4 and on B for 3; J2 runs on A for 2."""
    shop = Builder(**scale)
    shop.add_resource("Crew", 2)
    one = shop.add_job(**dict(job))
    one.add_step("A", 4, **dict(first))
    one.add_step("B", 3, **dict(second))
    shop.add_job().add_step("A", 2, **dict(third))
    if closed:
        shop.add_closed_period("A", **closed)
    return shop.build(now=now)


def faults(shop, *starts):
    return find_faults(Schedule(shop, shop.first_option[:-1], starts))


def night(kind):
    return {"closed": {"begin": 6, "end": 10, "every": 10, "kind": kind}}


@pytest.mark.parametrize(
    ("features", "good", "bad", "kind", "words"),
    [
        ({"first": {"min_wait": 2}}, (0, 6, 4), (0, 5, 4), "min-wait", "wait at least 2"),
        ({"first": {"max_wait": 2}}, (0, 6, 4), (0, 7, 4), "max-wait", "may wait at most 2"),
        (
            {"first": {"min_wait": 2, "blocking": "no-wait"}},
            *((0, 6, 4), (0, 7, 4), "no-wait", "must wait exactly 2"),
        ),
        ({"second": {"release": 6}}, (0, 6, 4), (0, 5, 4), "release", "its own release at 6"),
        ({"third": {"after": ["J1"]}}, (0, 4, 7), (0, 4, 6), "after", "'J1', which ends at 7"),
        ({"third": {"setup": 3}}, (0, 4, 7), (0, 4, 6), "setup", "takes 3, and the machine has"),
        ({"first": {"setup": 1}, "now": 2}, (3, 7, 7), (2, 7, 7), "setup", "0 for it since 2"),
        (
            {"third": {"setup": 3}, **night("stop")},
            *((0, 4, 11), (0, 4, 10), "setup", "has had only 2"),
        ),
        (night("pause"), (0, 4, 1005), (0, 4, 1006), "closed", "while the machine is closed"),
        (night("pause"), (3, 11, 11), (3, 10, 11), "order", "ends at 11"),
        (night("stop"), (0, 4, 1004), (0, 4, 1005), "stop", "still running at 1006"),
        (
            {"first": {"blocking": "rsb"}, **night("empty")},
            *((0, 6, 10), (0, 7, 10), "empty", "must be empty at 6"),
        ),
        (
            {"second": {"needs": {"Crew": 2}}, "third": {"needs": {"Crew": 1}}},
            *((0, 4, 7), (0, 4, 6), "resource", "at 6, 3 of 'Crew' are needed, but the shop has 2"),
        ),
        ({"job": {"latest_end": 8}}, (0, 5, 4), (0, 6, 4), "latest-end", "must end by 8"),
        ({"third": {"fixed_start": 5}, "now": 0}, (0, 4, 5), (0, 4, 4), "fixed", "fixed at 5"),
        ({"first": {"fixed_start": 0}, "now": 5}, (0, 5, 5), (0, 5, 4), "now", "it is now 5"),
        (
            {"job": {"latest_end": 8}, "unit": "hours", "origin": "2026-03-02T06:00"},
            *((0, 5, 4), (0, 6, 4), "latest-end", "must end by 2026-03-02 14:00"),
        ),
    ],
)
def test_each_feature_is_checked_to_the_tick(features, good, bad, kind, words):
    shop = plant(**features)
    assert faults(shop, *good) == []
    (fault,) = faults(shop, *bad)
    assert fault.kind == kind
    assert words in fault.message


def test_every_feature_is_supported():
    assert set(Feature) == SUPPORTED


def test_a_frozen_order_is_checked():
    shop = replace(plant(), frozen=np.array([[2, 0]]))
    assert faults(shop, 2, 6, 0) == []
    assert [fault.kind for fault in faults(shop, 0, 4, 4)] == ["frozen"]


def test_a_fixed_machine_is_checked_without_a_fixed_start():
    shop = Builder()
    shop.add_job().add_step({"A": 1, "B": 1})
    shop = replace(shop.build(), fixed_option=np.array([1]))
    assert find_faults(Schedule(shop, [1], [7])) == []
    assert [str(fault) for fault in faults(shop, 7)] == ["job 'J1' step 1 on 'A' is fixed on 'B'"]


def test_a_stated_end_must_include_the_pauses():
    operations = [("J1", 1, "A", 3, 7), ("J1", 2, "B", 11, 14), ("J2", 1, "A", 0, 2)]
    (fault,) = check(plant(**night("pause")), [Operation(*each) for each in operations]).faults
    assert fault.message.endswith("but takes 4, and with its pauses ends at 11")


def test_a_step_on_a_machine_that_closes_for_good_has_no_end():
    shop = plant(closed={"begin": 9, "end": 10, "every": 1})
    assert "closes before it can end" in faults(shop, 0, 4, 8)[0].message


def test_holds_of_length_0_at_one_instant_are_set_up_in_the_order_of_the_shop():
    shop = Builder()
    for _ in range(2):
        shop.add_job().add_step("A", 0)
    shop.add_changeover("A", "J1", "J2", 5)
    shop = shop.build()
    assert faults(shop, 1, 0) == faults(shop, 0, 5) == []
    assert "from 'J1' to 'J2' takes 5" in faults(shop, 0, 0)[0].message


@pytest.mark.parametrize(
    ("name", "kind"), [("end", "duration"), ("freed", "freed"), ("setup", "setup")]
)
def test_the_times_that_a_schedule_will_report_are_checked(name, kind):
    schedule = Schedule(plant(third={"setup": 1}), [0, 1, 2], [0, 4, 5])
    vars(schedule)[name] = getattr(schedule, name) + 1
    assert find_faults(schedule)[0].kind == kind


@pytest.mark.parametrize("seed", range(30))
def test_open_time_agrees_with_counting_ticks(seed):
    draw = random.Random(seed)
    periods = [
        Period(begin := draw.randrange(20), begin + draw.randint(1, 3), draw.choice([0, 6, 8, 9]))
        for _ in range(draw.randint(0, 3))
    ]
    is_open = np.ones(400, dtype=bool)
    for begin, end, every, _ in periods:
        for shift in range(0, 400, every or 400):
            is_open[begin + shift : end + shift] = False
    opened, ticks = OpenTime(periods), np.flatnonzero(is_open)
    assert opened.before(np.arange(1, 401)).tolist() == np.cumsum(is_open).tolist()
    assert opened.end_of(ticks[:-4], np.array(5)).tolist() == (ticks[4:] + 1).tolist()


def test_the_checker_agrees_with_an_independent_referee():
    spec = importlib.util.spec_from_file_location("referee", shared_file("tools/plant_referee.py"))
    referee = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(referee)
    rng, verdicts = np.random.default_rng(0), []
    for seed in range(150):
        shop = random_plant(seed, zeros=seed % 3 == 0, flow=seed % 7 == 0)
        if shop.has_setups and not shop.duration.all():
            continue  # the referee cannot order such holds
        document = instance_to_document(shop)
        for _ in range(6):
            option = rng.integers(shop.first_option[:-1], shop.first_option[1:])
            times = rng.integers(20, size=shop.num_jobs)[shop.job_of] + 3 * shop.number
            if (schedule := earliest(Schedule(shop, option, times))) is None:
                continue
            nudge = rng.integers(-2, 3, shop.num_steps) * (rng.random(shop.num_steps) < 0.1)
            schedule = Schedule(shop, option, np.maximum(schedule.start + nudge, 0))
            try:
                values = referee.check(document, [op._asdict() for op in schedule.operations])
            except referee.Fault:
                values = None
            assert (values is None) == bool(find_faults(schedule)), seed
            assert values is None or schedule.objectives.items() <= values.items()
            verdicts.append(values is None)
    assert 100 < sum(verdicts) < len(verdicts) - 100


def test_a_set_up_lies_as_late_as_it_can_unless_its_start_is_chosen():
    shop = plant(third={"setup": 3}, **night("pause"))
    schedule = Schedule(shop, [0, 1, 2], [0, 4, 12])
    assert schedule.setup_start.tolist() == [0, 4, 5]
    for begin, is_right in [(3, False), (4, True), (5, True), (6, False), (13, False)]:
        chosen = replace(schedule, chosen_setup_start=[0, 0, begin])
        assert chosen.setup_start.tolist() == [0, 4, begin]
        assert [fault.kind for fault in find_faults(chosen)] == ["setup"] * (not is_right)
