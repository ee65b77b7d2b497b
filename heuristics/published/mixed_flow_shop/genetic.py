"""The genetic algorithm of Trabelsi, Sauvey and Sauer (2012)."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from blockshop.heuristics.flowshop.insertion import move_block
from blockshop.heuristics.flowshop.line import line_of
from blockshop.heuristics.flowshop.timing import (
    Timing,
    blank_profile,
    copy_items,
    makespan_of,
    order_of,
    schedule_of,
    timing_of,
)
from blockshop.heuristics.kernels.compiling import inner, kernel
from blockshop.heuristics.kernels.randomness import RandomState, random_below, random_state, shuffle
from blockshop.heuristics.kernels.records import as_int
from blockshop.heuristics.published.mixed_flow_shop.constructive import neh_order, tss_order
from blockshop.heuristics.published.mixed_flow_shop.improved import improve
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.errors import InputError

# The paper's settings
_POPULATION, _BEST, _NEW, _CROSSED, _PATIENCE = 50, 0.1, 0.1, 0.65, 500

_MOST_STEPS = 100_000_000  # in one generation, which cannot be interrupted
_LARGEST_POPULATION = 10_000
_UNRATED = np.iinfo(np.int64).max


class Population(NamedTuple):
    """Rows hold the best, then the new, the crossed and the mutated individuals."""

    orders: IntArray
    makespan: IntArray
    best_end: int
    new_end: int
    crossed_end: int
    taken: BoolArray  # by job, while crossing
    free: IntArray
    delay: IntArray
    random: RandomState


def ga(
    worker: Worker,
    *,
    population: int = _POPULATION,
    best: float = _BEST,
    new: float = _NEW,
    crossed: float = _CROSSED,
    patience: int = _PATIENCE,
    seeded: bool = False,
    improved: bool = False,
) -> None:
    """`best`, `new` and `crossed` are shares of a generation; mutants make up the rest.

    It ends after `patience` generations without a better makespan. `seeded` starts from the
    improved NEH and TSS orders too, and `improved` applies the local improvements to the result.
    """
    shares = best, new, crossed
    _require_ranges(worker.instance.num_steps, population, shares, patience)
    timing = timing_of(worker.instance)
    order = _run(worker, timing, _seeds(worker, timing, seeded), population, shares, patience)
    if improved:
        improve(worker, timing, order)


def best_ga(worker: Worker) -> None:
    """The better of two independent runs: lines (c) of the paper's table 3.

    The first has 50 individuals and the local improvements, and the second 100 individuals.
    """
    ga(worker.portion(0.5), improved=True)
    if not worker.stopped:
        shares = _BEST, _NEW, _CROSSED
        _run(worker, timing_of(worker.instance), (), 2 * _POPULATION, shares, _PATIENCE)


def _run(
    worker: Worker,
    timing: Timing,
    seeds: Iterable[IntArray],
    population: int,
    shares: tuple[float, ...],
    patience: int,
) -> IntArray:
    """Evolve the `seeds` and random orders, and return the best order."""
    instance = worker.instance
    generation = _first_generation(worker, timing, population, np.cumsum(shares))
    for row, order in zip(generation.orders, seeds, strict=False):
        row[:] = order
    _select(timing, generation, 0)
    worker.offer(schedule_of(instance, timing, generation.orders[0]))
    stalled = 0
    for count in worker.slices(5_000_000 // (population * instance.num_steps)):
        stalled = _evolve(timing, generation, count, stalled, min(patience, _UNRATED))
        worker.offer(schedule_of(instance, timing, generation.orders[0]))
        if stalled >= patience:
            break
    return generation.orders[0]


def _require_ranges(steps: int, population: int, shares: tuple[float, ...], patience: int) -> None:
    largest = min(_LARGEST_POPULATION, _MOST_STEPS // steps)
    if not 2 <= population <= largest:
        raise InputError(f"option 'population' must be from 2 to {largest}, not {population}")
    if not (min(shares) >= 0 and sum(shares) <= 1 + 1e-9):
        raise InputError(
            "options 'best', 'new' and 'crossed' must be at least 0 and add up to at most 1, "
            f"not {', '.join(map(str, shares))}"
        )
    if patience < 1:
        raise InputError(f"option 'patience' must be at least 1, not {patience}")


def _first_generation(worker: Worker, timing: Timing, size: int, shares: np.ndarray) -> Population:
    jobs = np.arange(len(timing.work))
    best_end, new_end, crossed_end = (max(1, round(share * size)) for share in shares.tolist())
    return Population(
        orders=np.array([worker.rng.permutation(jobs) for _ in range(size)]),
        makespan=np.full(size, _UNRATED),
        best_end=best_end,
        new_end=new_end,
        crossed_end=crossed_end,
        taken=np.zeros(len(jobs), dtype=np.bool_),
        free=blank_profile(timing),
        delay=blank_profile(timing),
        random=random_state(worker.rng),
    )


def _seeds(worker: Worker, timing: Timing, seeded: bool) -> Iterator[IntArray]:
    if start := worker.best:
        yield order_of(start)
    if seeded:
        order = neh_order(worker, timing, line_of(worker.instance, timing))
        improve(worker.portion(0.25), timing, order)
        yield order
        order = tss_order(worker.portion(0.25), timing)
        improve(worker.portion(0.25), timing, order)
        yield order


@kernel
def _evolve(timing: Timing, generation: Population, count: int, stalled: int, patience: int) -> int:
    """Return the number of generations since the last better makespan."""
    orders, random = generation.orders, generation.random
    for _ in range(count):
        record = generation.makespan[0]
        for row in range(generation.best_end, len(orders)):
            if row < generation.new_end:
                shuffle(random, orders[row], orders.shape[1])
            elif row < generation.crossed_end:
                mother = orders[random_below(random, generation.new_end)]
                father = orders[random_below(random, generation.new_end)]
                _cross(mother, father, orders[row], generation.taken, random)
            else:
                copy_items(orders[random_below(random, generation.best_end)], orders[row])
                _mutate(orders[row], random)
        _select(timing, generation, generation.best_end)
        stalled = 0 if generation.makespan[0] < record else stalled + 1
        if stalled >= patience:
            break
    return stalled


@kernel
def _select(timing: Timing, generation: Population, rated: int) -> None:
    """Rate the rows from `rated` on, and bring the best to the front; the later wins a tie."""
    orders, makespan = generation.orders, generation.makespan
    for row in range(rated, len(orders)):
        makespan[row] = makespan_of(timing, orders[row], generation.free, generation.delay)
    for rank in range(generation.best_end):
        best = rank
        for row in range(rank, len(orders)):
            if makespan[row] <= makespan[best]:
                best = row
        makespan[rank], makespan[best] = makespan[best], makespan[rank]
        for index in range(orders.shape[1]):
            orders[rank, index], orders[best, index] = orders[best, index], orders[rank, index]


@inner
def _cross(
    mother: IntArray, father: IntArray, child: IntArray, taken: BoolArray, random: RandomState
) -> None:
    """Keep a stretch of the mother in place, and fill the rest in the father's order."""
    one, other = random_below(random, len(child)), random_below(random, len(child))
    begin, end = min(one, other), max(one, other) + 1
    taken[:] = False
    for position in range(begin, end):
        child[position] = mother[position]
        taken[mother[position]] = True
    position = 0
    for job in father:
        if not taken[job]:
            position = end if position == begin else position
            child[position] = job
            position += 1


@inner
def _mutate(order: IntArray, random: RandomState) -> None:
    one, other = random_below(random, len(order)), random_below(random, len(order))
    if random_below(random, 2):
        order[one], order[other] = order[other], order[one]
    else:
        move_block(order, one, as_int(1), other + (other > one))
