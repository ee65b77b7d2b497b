import random
from dataclasses import replace

import numpy as np
import pytest

from blockshop.heuristics.blocking.reinsertion import reinsertion
from blockshop.hybrid.auto.working_time import (
    on_the_clock,
    search_in_working_time,
    shared_pauses,
    working_shop,
)
from blockshop.instances.calendars import ALWAYS_OPEN, Calendar, Closure, Period
from blockshop.schedules.objectives import Objective
from support import brute_force
from support.setups import best_found, one_by_one, with_lags
from support.shops import OBJECTIVES, WAITING_RULES, crossing, random_shop

NIGHTS = Calendar((Period(8, 24, every=24),))


def with_shifts(shop, seed):
    draw = random.Random(seed)
    begin, holiday = draw.randrange(8), draw.randrange(30)
    night = Period(begin, begin + draw.randint(1, 7), every=12)
    calendar = Calendar((night, Period(holiday, holiday + draw.randint(1, 20))))
    return replace(shop, calendars=(calendar,) * shop.num_machines)


def start_of(shop):
    calendar = shared_pauses(shop)
    return on_the_clock(one_by_one(working_shop(shop, calendar)), shop, calendar)


def in_working_time(worker):
    search_in_working_time(worker, reinsertion)


def test_every_offer_is_right_on_the_real_calendar():
    for seed in range(100):
        shop = random_shop(seed, jobs=6, steps=4, rules=WAITING_RULES)
        shop = with_shifts(with_lags(shop, seed) if seed % 3 else shop, seed)
        objective, start = OBJECTIVES[seed % 5], start_of(shop)
        found = best_found(in_working_time, shop, objective, 200, start=start)
        assert found < start.scores[Objective(objective)] or objective == "tardy-jobs"


@pytest.mark.parametrize("objective", [Objective.MAKESPAN, Objective.TARDY_JOBS])
def test_the_search_reaches_the_optimum_on_the_real_calendar(objective):
    for seed in range(15):
        shop = with_shifts(random_shop(seed, steps=2, rules=WAITING_RULES, zeros=False), seed)
        found = best_found(in_working_time, shop, objective, 2000, start=start_of(shop))
        assert found == brute_force.optimum(shop, objective)


def test_a_due_date_in_a_pause_becomes_the_end_of_the_shift():
    shop = replace(crossing(), due=np.array([20, 26]), has_due=np.ones(2, bool), now=30)
    working = working_shop(shop, NIGHTS)
    assert (working.due.tolist(), working.now) == ([8, 10], 14)
    assert working_shop(shop, NIGHTS, lateness=-21).due.tolist() == [-1, 5]


@pytest.mark.parametrize(
    ("calendars", "rule"),
    [
        ((NIGHTS, ALWAYS_OPEN), "none"),
        ((NIGHTS, Calendar((Period(9, 24, every=24),))), "none"),
        ((Calendar((Period(8, 24, 24, Closure.STOP),)),) * 2, "none"),
        ((Calendar((Period(50, 60, every=10),)),) * 2, "none"),
        ((NIGHTS, NIGHTS), "no-wait"),
    ],
)
def test_other_calendars_and_no_wait_need_the_real_clock(calendars, rule):
    assert shared_pauses(replace(crossing(), calendars=(NIGHTS, NIGHTS))) == NIGHTS
    assert shared_pauses(replace(crossing(blocking=rule), calendars=calendars)) is None
