"""Periods and timelines, against counting every tick."""

import random

import numpy as np
import pytest

from blockshop.reports.analysis import describe_bottleneck, machine_loads
from blockshop.reports.periods import Periods
from blockshop.reports.timeline import Timeline
from support.plants import random_schedules, workshop

SCHEDULES = [schedule for seed in range(40) for schedule in random_schedules(seed, 1)]


def ticks_of(*spans):
    return {tick for start, end in zip(*spans, strict=True) for tick in range(start, end)}


def ticks(periods):
    return ticks_of(periods.start, periods.end)


@pytest.mark.parametrize("seed", range(20))
def test_periods_behave_as_sets(seed):
    draw = random.Random(seed)
    starts = [[draw.randrange(30) for _ in range(draw.randrange(6))] for _ in range(2)]
    spans = [(each, [start + draw.randrange(6) for start in each]) for each in starts]
    (a, b), (one, other) = (Periods.of(*each) for each in spans), (ticks_of(*s) for s in spans)
    assert (ticks(a | b), ticks(a & b), ticks(a - b)) == (one | other, one & other, one - other)
    assert a.length_before(np.arange(40)).tolist() == [len(one & {*range(t)}) for t in range(40)]
    free = np.array([tick for tick in range(40) if tick not in one])
    span, start, end = a.gaps_in(free[:-3], free[2:-1] + 1)
    assert ticks_of(start[span == 5], end[span == 5]) == set(free[5:8].tolist())


def test_there_are_enough_random_schedules():
    assert len(SCHEDULES) > 20


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_loads_count_open_time_only(schedule):
    timeline, instance = Timeline(schedule), schedule.instance
    for machine, load in machine_loads(timeline).items():
        steps, calendar = schedule.sequences[machine], instance.calendars[machine]
        is_open = {t for t in range(timeline.makespan) if calendar.after_work(t, 1) == t + 1}
        held = ticks_of(schedule.start[steps], schedule.freed[steps]) & is_open
        assert load.busy == instance.duration[schedule.option[steps]].sum()
        assert (load.blocked, load.setup) == (len(held) - load.busy, schedule.setup[steps].sum())
        assert load.idle == len(is_open - held) - load.setup >= 0
        assert sum(load.shares.values()) == pytest.approx(1)


def test_the_use_of_buffers_and_resources():
    timeline = Timeline(workshop())
    (rack,), (crew,) = timeline.buffers, timeline.resources
    assert (rack.name, rack.times.tolist(), rack.levels.tolist()) == ("Rack", [5, 19], [1, 0])
    assert (crew.times.tolist(), crew.levels.tolist()) == ([3, 7, 9, 18], [1, 2, 1, 0])
    # Both machines are closed from 12 to 14, which leaves 19 hours.
    assert (crew.share, crew.full_share) == pytest.approx((15 / 38, 2 / 19))


def test_the_bottleneck_counts_its_setups_from_now_on():
    assert describe_bottleneck(Timeline(workshop())) == (
        "Lathe",
        "100% in use, with 21% for set-ups",
    )
