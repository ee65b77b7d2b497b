"""The calendar's arithmetic against a list that says of every tick whether it is closed."""

import random

import pytest

from blockshop.instances.arrays import NEVER
from blockshop.instances.calendars import Calendar, Closure, Period

TICKS = 700


def random_calendar(seed):
    draw = random.Random(seed)
    begins = [draw.randrange(-5, 30) for _ in range(draw.randrange(4))]
    return Calendar(
        tuple(
            Period(b, b + draw.randint(1, 7), draw.choice([0, 6, 8, 12]), draw.choice([*Closure]))
            for b in begins
        )
    )


def closed_ticks(calendar, *kinds):
    def covers(period, tick):
        since = tick - period.begin
        return since >= 0 and since % (period.every or NEVER) < period.end - period.begin

    return [any(covers(p, tick) for p in calendar.of_kind(*kinds)) for tick in range(TICKS)]


@pytest.mark.parametrize("seed", range(120))
def test_times_agree_with_counting_ticks(seed):
    calendar = random_calendar(seed)
    closed = closed_ticks(calendar, *Closure)
    stopped = closed_ticks(calendar, Closure.STOP, Closure.EMPTY)
    emptied = closed_ticks(calendar, Closure.EMPTY)
    for duration in (0, 1, 4):
        ends = {}
        for start in range(200):
            ticks = [tick for tick in range(start, start + 150) if not closed[tick]][:duration]
            end = ticks[-1] + 1 if ticks else start
            if len(ticks) == duration and not closed[start] and not any(stopped[start:end]):
                ends[start] = end
                assert calendar.after_work(start, duration) == end
        assert bool(ends) == (calendar.longest_run >= max(duration, 1))
        for time in range(0, 130, 3):
            fitting = [start for start in ends if start >= time]
            assert calendar.earliest_start(time, duration) == min(fitting, default=NEVER)
            least = calendar.start_to_end_at(time, duration)
            assert all((start >= least) == (end >= time) for start, end in ends.items())
    for time in range(130):
        assert calendar.open_time(time) == closed[:time].count(False)
        start = calendar.start_to_hold_until(time, time + 9)
        assert not any(emptied[start : time + 9])
        assert start == time or emptied[start - 1]


def test_a_year_in_seconds_keeps_one_week_of_periods():
    day = 86_400
    nights = Period(16 * 3600, day, day)
    calendar = Calendar((nights, Period(5 * day, 7 * day, 7 * day)))
    assert calendar.count_until(calendar.onset + calendar.cycle) < 20
    assert calendar.open_time(364 * day) == 52 * 5 * 16 * 3600
