"""What the steps beyond a window lose when the window hands them over later.

A pass from the end of the list finds what a tick of delay costs at each step. A step passes that
price on to what it waits for, mostly to whatever leaves it the least slack. The prices that cross
into the window grow exponentially with a delay, so slack is free but cannot be overdrawn.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.general.openings import open_time
from blockshop.heuristics.general.step_list.decoding import Decoder, setup_for, soft_price
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.records import Record, Table
from blockshop.instances.arrays import IntArray

_TINY = 1e-250  # keeps logarithms finite
_MOST_SLACK = 200.0  # in softnesses
_POOL_LOOKBACK = 40  # levels


class Exit(Record):
    """Where a machine or a pool passes from the window to the steps beyond."""

    price: float  # of a tick of delay, as the schedule is now; 0 if no step follows
    critical: float  # in open time
    option: int  # of a machine's next step; for a pool, that of one of its next users
    since: int  # a pool's units count as free no earlier than this


class Boundary(NamedTuple):
    prices: NDArray[np.float64]  # per step
    stretch: NDArray[np.float64]  # per machine, the ticks on the clock per open tick
    machines: Table[Exit]
    pools: Table[Exit]


@inline
def _open(decoder: Decoder, machine: int, time: int) -> int:
    return open_time(decoder.openings, decoder.now.machines[machine], time)


@inline
def _weight(decoder: Decoder, machine: int, early: int, late: int, setup: int) -> float:
    slack = _open(decoder, machine, late) - _open(decoder, machine, early) - setup
    return float(np.exp(-min(max(slack, 0) / decoder.settings[0].softness, _MOST_SLACK)))


@inline
def _machine_of(decoder: Decoder, index: int) -> int:
    return decoder.options[decoder.steps[index].taken].machine


@inline
def _pool_wait(decoder: Decoder, need: int, start: int) -> int:
    """The last time up to `start` at which the pool came to have room for the need, or -1."""
    levels, pool = decoder.now.levels, decoder.now.pools[decoder.needs[need].pool]
    low, high = pool.first, pool.last
    while low < high:
        middle = (low + high + 1) >> 1
        low, high = (middle, high) if levels[middle].time < start else (low, middle - 1)
    for index in range(low, max(pool.first, low - _POOL_LOOKBACK), -1):
        if levels[index].used + decoder.needs[need].amount > pool.capacity:
            return min(start, levels[index + 1].time)
    return -1


@inner
def find_prices(
    decoder: Decoder, boundary: Boundary, order: IntArray, begin: int, end: int
) -> float:
    """After the whole list is decoded: the prices that the steps from `end` on put on the others.

    Return what it costs per tick to delay all steps from `begin` on.
    """
    steps, prices, softness = decoder.steps, boundary.prices, decoder.settings[0].softness
    longest, total, full, longest_rate = 0, 0.0, 0.0, decoder.settings[0].longest_rate
    for index in range(len(steps)):
        if steps[index].is_last:
            longest = max(longest, steps[index].end + steps[index].delivery)
    for index in range(len(steps)):
        step, prices[index] = steps[index], 0.0
        if step.is_last and longest_rate:
            limit = longest - step.delivery
            prices[index] = _weight(decoder, _machine_of(decoder, index), step.end, limit, 0)
            total += prices[index]
    for index in range(len(steps) if longest_rate else 0):
        prices[index] *= longest_rate / total
    for exits in (boundary.machines, boundary.pools):
        for each in exits:
            each.price = 0.0
    for place in range(len(order) - 1, begin - 1, -1):
        index = order[place]
        step, machine = steps[index], _machine_of(decoder, index)
        own = 0.0
        if step.is_priced:
            near = _weight(decoder, machine, step.end, max(step.end, step.due), 0)
            is_late = step.end > step.due
            own = step.slope + step.rate * near
            own += step.fine / softness * (near if not is_late else 0.1)
        if place < end:
            full += own + prices[index]
            continue
        for need in range(step.first_need, step.end_need):
            pool = boundary.pools[decoder.needs[need].pool]
            share = (
                decoder.needs[need].amount / decoder.now.pools[decoder.needs[need].pool].capacity
            )
            own, pool.price = own + share * pool.price, (1 - share) * pool.price
        _pass_on(decoder, boundary, index, prices[index] + own, end)
    for exits in (boundary.machines, boundary.pools):
        for each in exits:
            full += each.price
    return full


@inline
def _pass_on(decoder: Decoder, boundary: Boundary, index: int, price: float, end: int) -> None:
    """The first round adds up the weights of all that the step waits for; the second shares out."""
    steps, prices = decoder.steps, boundary.prices
    step, machine = steps[index], _machine_of(decoder, index)
    option, share = decoder.options[step.taken], 0.0
    for _ in range(2):
        total = _weight(decoder, machine, step.least, step.start, 0) if step.least else _TINY
        for link in range(step.first_link - min(step.depth, 1), step.first_successor):
            other = decoder.links[link] if link >= step.first_link else index - 1
            by = step.start - (steps[other].min_wait if link < step.first_link else 0)
            weight = _weight(decoder, _machine_of(decoder, other), steps[other].end, by, 0)
            prices[other], total = prices[other] + share * weight, total + weight
        freer, free, setup = -1, 0, 0
        if step.before >= 0:
            held = decoder.options[steps[step.before].taken]
            freer, setup = step.before + held.reach, decoder.changeovers[held.row + option.column]
            free = steps[freer].end if held.at_end else steps[freer].start
        weight = _weight(decoder, machine, free, step.start, setup + option.setup)
        total += weight
        if freer >= 0 and steps[freer].place >= end:
            prices[freer] += share * weight
        else:
            boundary.machines[machine].price = share * weight + _TINY
            boundary.machines[machine].option = step.taken
        for need in range(step.first_need, step.end_need):
            pool, since = (
                boundary.pools[decoder.needs[need].pool],
                _pool_wait(decoder, need, step.start),
            )
            weight = _weight(decoder, machine, since, step.start, 0) if since >= 0 else 0.0
            pool.price, pool.option, total = pool.price + share * weight, step.taken, total + weight
        share = price / total


@inline
def _machine_exit(decoder: Decoder, boundary: Boundary, index: int) -> float:
    machine = decoder.now.machines[index]
    setup = setup_for(decoder, machine, decoder.options[boundary.machines[index].option])
    return float(open_time(decoder.openings, machine, machine.free) + setup)


@inline
def _pool_exit(decoder: Decoder, boundary: Boundary, index: int) -> float:
    """The mean time from which the pool's units stay free."""
    pool, exit, levels = decoder.now.pools[index], boundary.pools[index], decoder.now.levels
    machine, level, used, total = decoder.options[exit.option].machine, pool.last, 0, 0.0
    while used < pool.capacity:
        is_early = levels[level].time <= exit.since
        more = (pool.capacity if is_early else levels[level - 1].used) - used
        if more > 0:
            total += more * _open(decoder, machine, max(levels[level].time, exit.since))
            used += more
        level -= 1
    return total / pool.capacity


@inline
def _critical(decoder: Decoder, time: float, price: float) -> float:
    settings = decoder.settings[0]
    return float(time - settings.softness * np.log(price / settings.full_price))


@inner
def set_boundary(
    decoder: Decoder, boundary: Boundary, order: IntArray, begin: int, end: int
) -> None:
    """After `find_prices`, and decoding up to `end`: turn the prices into critical times."""
    for place in range(begin, end):
        index = order[place]
        step = decoder.steps[index]
        if boundary.prices[index] > _TINY:
            step.clock = _machine_of(decoder, index)
            price = boundary.prices[index] * boundary.stretch[step.clock]
            step.critical = _critical(decoder, _open(decoder, step.clock, step.end), price)
    for index in range(len(boundary.machines)):
        exit = boundary.machines[index]
        if exit.price:
            time = _machine_exit(decoder, boundary, index)
            exit.critical = _critical(decoder, time, exit.price * boundary.stretch[index])
    for index in range(len(boundary.pools)):
        exit = boundary.pools[index]
        if exit.price:
            exit.since = decoder.steps[order[begin]].start
            price = exit.price * boundary.stretch[decoder.options[exit.option].machine]
            exit.critical = _critical(decoder, _pool_exit(decoder, boundary, index), price)


@inner
def exit_cost(decoder: Decoder, boundary: Boundary) -> float:
    """What the machines and pools cost as the window leaves them."""
    cost, settings = 0.0, decoder.settings[0]
    for index in range(len(boundary.machines)):
        if boundary.machines[index].price:
            time = _machine_exit(decoder, boundary, index)
            cost += soft_price(settings, time - boundary.machines[index].critical)
    for index in range(len(boundary.pools)):
        if boundary.pools[index].price:
            time = _pool_exit(decoder, boundary, index)
            cost += soft_price(settings, time - boundary.pools[index].critical)
    return cost
