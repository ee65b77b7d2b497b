import random

import numpy as np

from blockshop.heuristics.general import profiles
from blockshop.heuristics.general.tables import Need
from blockshop.heuristics.kernels.compiling import kernel

CAPACITY, HORIZON = 10, 4000


@kernel
def cleared(levels, pools):
    profiles.clear(levels, pools[0])


@kernel
def placed(levels, pools, amount, start, duration):
    start = profiles.first_room(levels, pools[0], amount, start, start + duration, duration)
    profiles.take(levels, pools[0], amount, start, start + duration)
    return start


@kernel
def released(levels, pools, amount, start, duration):
    profiles.locate(levels, pools[0], start)
    profiles.take(levels, pools[0], -amount, start, start + duration)
    profiles.merge_levels(levels, pools[0])


def test_a_need_gets_the_first_gap_while_others_come_and_go():
    draw, used, held = random.Random(0), np.zeros(HORIZON, int), []
    pools, levels = profiles.new_profiles(np.array([CAPACITY]), Need.zeros(30))
    cleared(levels, pools)
    for _ in range(2000):
        if len(held) == 30 or (held and draw.random() < 0.4):
            amount, start, duration = held.pop(draw.randrange(len(held)))
            released(levels, pools, amount, start, duration)
            used[start : start + duration] -= amount
            continue
        amount, ready, duration = draw.randint(1, CAPACITY), draw.randrange(60), draw.randint(1, 9)
        first = ready
        while used[first : first + duration].max() + amount > CAPACITY:
            first += 1
        assert placed(levels, pools, amount, ready, duration) == first
        used[first : first + duration] += amount
        held.append((amount, first, duration))
