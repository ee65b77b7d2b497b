import pytest

from blockshop import Schedule
from blockshop.heuristics.initial.starting import quick_schedule
from blockshop.instances.rescaling import has_room_for, with_finer_ticks
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.timing import earliest
from support.replanning import plant
from support.shops import random_plant


@pytest.mark.parametrize("seed", range(20))
def test_finer_ticks_change_nothing_in_the_users_unit(seed):
    shops = (random_plant(seed + 100 * k, zeros=False) for k in range(20))
    coarse = next(filter(None, (quick_schedule(s, Goal.of(Objective.MAKESPAN)) for s in shops)))
    fine = Schedule(with_finer_ticks(coarse.instance, 3), coarse.option, 3 * coarse.start)
    assert (fine.operations, fine.objectives) == (coarse.operations, coarse.objectives)
    assert find_faults(fine) == []
    # No least time has stayed as it was, or some step could start sooner.
    tight = [earliest(each).start for each in (coarse, fine)]
    assert (3 * tight[0] - tight[1]).max() < 3


def test_times_near_the_limit_leave_no_room():
    shop = plant({"A": f"M {10**11}"})
    assert (has_room_for(shop, 2), has_room_for(shop, 60)) == (True, False)
