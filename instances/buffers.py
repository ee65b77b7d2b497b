"""Buffer places are machines in the model, but a planner sees neither them nor their steps."""

import numpy as np

from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.fields import ShopFields


def buffer_stays(shop: ShopFields) -> BoolArray:
    """Per step: it is a stay in a buffer, and no work.

    If a place also serves for work or ends a route, all places count as ordinary machines.
    """
    on_place = shop.is_buffer[shop.machine]
    stays = on_place[shop.first_option[:-1]]
    is_regular = (on_place == stays[shop.step_of]).all() and not stays[shop.last_step].any()
    return stays & is_regular


def step_numbers(shop: ShopFields) -> IntArray:
    """Each step's number as the planner counts. A stay has the number of the step before it."""
    stays = buffer_stays(shop)
    counted = np.append(0, np.cumsum(~stays))
    numbers = counted[1:] - counted[shop.first_step[shop.job_of]]
    numbers = np.where((shop.own_number > 0) & ~stays, shop.own_number, numbers)
    is_counted = ~stays | (numbers == 0)  # a stay at the start of a route follows nothing
    return numbers[np.maximum.accumulate(np.arange(shop.num_steps) * is_counted)]


def buffers_of(shop: ShopFields) -> dict[str, list[int]]:
    """The places of each buffer, by the buffer's name."""
    buffers: dict[str, list[int]] = {}
    for place in np.flatnonzero(shop.is_buffer & buffer_stays(shop).any()).tolist():
        buffers.setdefault(shop.groups[place] or shop.machines[place], []).append(place)
    return buffers
