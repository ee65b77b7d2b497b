"""Periods, timelines and causes of waiting, against counting every tick."""

import random

import numpy as np
import pytest

from blockshop import Builder, Schedule
from blockshop.reports.analysis import job_summaries, machine_loads
from blockshop.reports.periods import Periods
from blockshop.reports.timeline import Timeline
from blockshop.reports.waiting import Cause, WaitFinder, explain_late_jobs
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


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_every_tick_of_waiting_has_one_cause(schedule):
    finder = WaitFinder(Timeline(schedule))
    for job, summary in enumerate(job_summaries(schedule)):
        assert sum(each.total() for each in finder.waits_of(job).values()) == summary.waiting


def test_the_use_of_buffers_and_resources():
    timeline = Timeline(workshop())
    (rack,), (crew,) = timeline.buffers, timeline.resources
    assert (rack.name, rack.times.tolist(), rack.levels.tolist()) == ("Rack", [5, 19], [1, 0])
    assert (crew.times.tolist(), crew.levels.tolist()) == ([3, 7, 9, 18], [1, 2, 1, 0])
    # Both machines are closed from 12 to 14, which leaves 19 hours.
    assert (crew.share, crew.full_share) == pytest.approx((15 / 38, 2 / 19))


def test_the_causes_of_one_jobs_waiting():
    assert WaitFinder(Timeline(workshop())).waits_of(2) == {
        Cause.BUSY: {"Saw": 4, "Lathe": 5},
        Cause.BLOCKED: {"Saw": 1},
        Cause.RESOURCE: {"Crew": 2},
        Cause.CLOSED: {"Lathe": 4},
        Cause.SETUP: {"Lathe": 1},
    }


@pytest.mark.parametrize(
    ("first", "second", "sentence"),
    [
        ({"min_wait": 6}, {}, "It waited 6 for the least wait after A."),
        ({}, {"release": 7}, "It waited 6 for the release of its step on B."),
        ({}, {"after": "Other"}, "It waited 6 for job Other to end."),
        ({}, {"needs": {"Crew": 1}}, "It waited 6 for Crew, of which too few were free."),
        ({}, {"fixed_start": 7}, "It waited 6 for its fixed start on B."),
        ({}, {}, "It waited 6 for its turn on B, which stood idle."),
    ],
)
def test_a_late_job_gets_a_sentence(first, second, sentence):
    shop = Builder()
    shop.add_resource("Crew", 1)
    shop.add_job("Late", due=4).add_step("A", 1, **first).add_step("B", 1, **second)
    shop.add_job("Other", due=7).add_step("C", 7, needs={"Crew": 1})
    assert explain_late_jobs(Timeline(Schedule(shop.build(), range(3), [0, 7, 0]))) == {0: sentence}


def test_a_full_buffer_holds_up_a_job_whose_next_machine_is_idle():
    shop = Builder()
    shop.add_machine("Place", group="the rack", buffer=True)
    shop.add_job("First").add_step("A", 1).add_step("Place", 0).add_step("B", 1, release=9)
    shop.add_job("Late", due=5).add_step("A", 1).add_step("Place", 0).add_step("C", 1)
    schedule = Schedule(shop.build(blocking="rsb"), range(6), [0, 1, 9, 1, 9, 9])
    assert explain_late_jobs(Timeline(schedule)) == {
        1: "It waited mostly for a place in the rack (7 of 8)."
    }


def test_a_job_that_cannot_be_on_time_is_not_blamed_on_its_waits():
    shop = Builder()
    for name in ("First", "Second"):
        shop.add_job(name, due=3).add_step("A", 5)
    sentences = explain_late_jobs(Timeline(Schedule(shop.build(), range(2), [0, 5])))
    assert [*sentences] == [1, 0]
    assert sentences[0].startswith("It never waits")
    assert sentences[1].endswith("It would be late even without any wait.")
