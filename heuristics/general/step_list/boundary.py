"""What the steps beyond a window lose when the window hands them over later.

A pass from the end of the list finds what a tick of delay costs at each step. A step passes that
price on to what it waits for, mostly to whatever leaves it the least slack. The prices that cross
into the window grow exponentially with a delay, so slack is free but cannot be overdrawn.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.general.openings import Opening, open_time
from blockshop.heuristics.general.profiles import Level, Pool, locate
from blockshop.heuristics.general.step_list.decoding import (
    Decoder,
    Machine,
    Settings,
    setup_for,
    soft_price,
)
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.records import Record, Table
from blockshop.instances.arrays import IntArray

_TINY = 1e-250  # keeps logarithms finite
_MOST_SLACK = 200.0  # in softnesses
_POOL_LOOKBACK = 40  # levels
_LATE_FINE_SHARE = 0.1  # a job that is late already is less likely to escape its fine

# The openings, the machines and the softness. Few arguments make a function compile much faster.
_Clocks: TypeAlias = tuple[Table[Opening], Table[Machine], float]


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


@inner
def _open(openings: Table[Opening], machine: Machine, time: int) -> int:
    return open_time(openings, machine, time)


@inner
def _weight(clocks: _Clocks, machine: int, early: int, late: int, setup: int) -> float:
    """1 if a machine has no open time to spare from `early` to `late`, and less the more it has."""
    openings, machines, softness = clocks
    slack = _open(openings, machines[machine], late) - _open(openings, machines[machine], early)
    return float(np.exp(-min(max(slack - setup, 0) / softness, _MOST_SLACK)))


@inline
def _room_since(levels: Table[Level], pool: Pool, amount: int, start: int) -> int:
    """The last time up to `start` at which the pool came to have room for `amount`, or -1."""
    last = locate(levels, pool, start - 1)
    for index in range(last, max(pool.first, last - _POOL_LOOKBACK), -1):
        if levels[index].used + amount > pool.capacity:
            return min(start, levels[index + 1].time)
    return -1


@inner
def find_prices(
    decoder: Decoder, boundary: Boundary, order: IntArray, begin: int, end: int
) -> float:
    """After the whole list is decoded: the prices that the steps from `end` on put on the others.

    Return what it costs per tick to delay all steps from `begin` on.
    """
    steps, prices, settings = decoder.steps, boundary.prices, decoder.settings[0]
    clocks = decoder.openings, decoder.now.machines, settings.softness
    longest, total, full = 0, _TINY, 0.0
    for step in steps:
        longest = max(longest, (step.end + step.delivery) * step.is_last)
    for index in range(len(steps)):
        step, prices[index] = steps[index], 0.0
        if step.is_last and settings.longest_rate:
            machine = decoder.options[step.taken].machine
            prices[index] = _weight(clocks, machine, step.end, longest - step.delivery, 0)
            total += prices[index]
    for index in range(len(steps)):
        prices[index] *= settings.longest_rate / total
    for exits in (boundary.machines, boundary.pools):
        for each in exits:
            each.price = 0.0
    for place in range(len(order) - 1, begin - 1, -1):
        index = order[place]
        step, price = steps[index], prices[index]
        if step.is_priced:
            machine = decoder.options[step.taken].machine
            near = _weight(clocks, machine, step.end, max(step.end, step.due), 0)
            fined = _LATE_FINE_SHARE if step.end > step.due else near
            price += step.slope + step.rate * near + step.fine * fined / settings.softness
        if place < end:
            full += price
            continue
        for need in decoder.needs[step.first_need : step.end_need]:
            pool = boundary.pools[need.pool]
            taken = pool.price * need.amount / decoder.now.pools[need.pool].capacity
            price, pool.price = price + taken, pool.price - taken
        _pass_on(decoder, boundary, index, price, end)
    for exits in (boundary.machines, boundary.pools):
        for each in exits:
            full += each.price
    return full


@inline
def _pass_on(decoder: Decoder, boundary: Boundary, index: int, price: float, end: int) -> None:
    """The first round adds up the weights of all that the step waits for; the second shares out."""
    steps, options, prices, now = decoder.steps, decoder.options, boundary.prices, decoder.now
    clocks = decoder.openings, now.machines, decoder.settings[0].softness
    step, option, share = steps[index], options[steps[index].taken], 0.0
    for _ in range(2):
        total = _weight(clocks, option.machine, step.least, step.start, 0) if step.least else _TINY
        for link in range(step.first_link - min(step.depth, 1), step.first_successor):
            other = decoder.links[link] if link >= step.first_link else index - 1
            by = step.start - (steps[other].min_wait if link < step.first_link else 0)
            weight = _weight(clocks, options[steps[other].taken].machine, steps[other].end, by, 0)
            prices[other], total = prices[other] + share * weight, total + weight
        freer, free, setup = -1, 0, 0
        if step.before >= 0:
            held = options[steps[step.before].taken]
            freer, setup = step.before + held.reach, decoder.changeovers[held.row + option.column]
            free = steps[freer].end if held.at_end else steps[freer].start
        weight = _weight(clocks, option.machine, free, step.start, setup + option.setup)
        total += weight
        if freer >= 0 and steps[freer].place >= end:
            prices[freer] += share * weight
        else:
            boundary.machines[option.machine].price = share * weight + _TINY
            boundary.machines[option.machine].option = step.taken
        for need in decoder.needs[step.first_need : step.end_need]:
            since = _room_since(now.levels, now.pools[need.pool], need.amount, step.start)
            weight = _weight(clocks, option.machine, since, step.start, 0) if since >= 0 else 0.0
            pool = boundary.pools[need.pool]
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
    machine = decoder.now.machines[decoder.options[exit.option].machine]
    level, used, total = pool.last, 0, 0.0
    while used < pool.capacity:
        is_early = levels[level].time <= exit.since
        more = (pool.capacity if is_early else levels[level - 1].used) - used
        if more > 0:
            total += more * _open(decoder.openings, machine, max(levels[level].time, exit.since))
            used += more
        level -= 1
    return total / pool.capacity


@inline
def _critical(settings: Settings, time: float, price: float) -> float:
    return float(time - settings.softness * np.log(price / settings.full_price))


@inner
def set_boundary(
    decoder: Decoder, boundary: Boundary, order: IntArray, begin: int, end: int
) -> None:
    """After `find_prices`, and decoding up to `end`: turn the prices into critical times."""
    settings = decoder.settings[0]
    for index in order[begin:end]:
        step = decoder.steps[index]
        if boundary.prices[index] > _TINY:
            step.clock = decoder.options[step.taken].machine
            time = float(_open(decoder.openings, decoder.now.machines[step.clock], step.end))
            price = boundary.prices[index] * boundary.stretch[step.clock]
            step.critical = _critical(settings, time, price)
    for index in range(len(boundary.machines)):
        exit = boundary.machines[index]
        if exit.price:
            time = _machine_exit(decoder, boundary, index)
            exit.critical = _critical(settings, time, exit.price * boundary.stretch[index])
    for index in range(len(boundary.pools)):
        exit = boundary.pools[index]
        if exit.price:
            exit.since = decoder.steps[order[begin]].start
            price = exit.price * boundary.stretch[decoder.options[exit.option].machine]
            exit.critical = _critical(settings, _pool_exit(decoder, boundary, index), price)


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
