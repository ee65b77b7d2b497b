import numpy as np
import pytest

from blockshop import InputError, solve
from blockshop.heuristics.flowshop.timing import order_of, timing_of
from blockshop.heuristics.initial.appending import append_jobs
from blockshop.heuristics.published.mixed_flow_shop import constructive
from blockshop.heuristics.published.mixed_flow_shop.improved import differential_blocking
from blockshop.schedules.objectives import Objective
from support.flow_shops import drawn_line, least, line_shop, plain_makespan, random_line
from support.workers import idle_worker

EXAMPLE = line_shop([(1, 1, 2), (1, 2, 3), (1, 1, 2), (2, 2, 1)], "rcb,rsb")
METHODS = ("neh", "tss", "neh-improved", "tss-improved", "best-improved", "ga", "best-ga")


def run(instance, method, **options):
    return solve(instance, method=method, iterations=10**6, workers=1, options=options).schedule


def criterion(instance, order):
    """Partial makespan + inactive time - execution time, as the paper words it."""
    schedule, shape = append_jobs(instance, order), (instance.num_jobs, -1)
    start, freed = schedule.start.reshape(shape), schedule.freed.reshape(shape)
    executing = instance.duration.reshape(shape)[order].sum()
    inactive = (freed[order[-1]] - start[order[0]]).sum() - executing
    return plain_makespan(instance, order) + inactive - executing


def plain_tss(instance, first):
    order, jobs = [first], range(instance.num_jobs)
    while left := [job for job in jobs if job not in order]:
        order.append(min(left, key=lambda job: criterion(instance, [*order, job])))
    return order


def insertions(order, job):
    rest = [other for other in order if other != job]
    return [[*rest[:gap], job, *rest[gap:]] for gap in range(len(rest) + 1)]


def test_the_worked_example():
    assert [criterion(EXAMPLE, [0, job]) for job in (1, 2, 3)] == [3, 1, 5]
    timing = timing_of(EXAMPLE)
    partial, order = constructive.Partial(*np.zeros((3, 3), dtype=np.int64)), np.arange(4)
    constructive._append_least(timing, partial, order, 0, 2)
    assert order[:2].tolist() == [0, 2]


@pytest.mark.parametrize("seed", range(25))
def test_tss_is_the_plain_algorithm(seed):
    instance = random_line(seed)
    orders = [plain_tss(instance, first) for first in range(5)]
    expected = min(orders, key=lambda order: plain_makespan(instance, order))
    worker = idle_worker(instance, Objective.MAKESPAN)
    assert constructive.tss_order(worker, timing_of(instance)).tolist() == expected


@pytest.mark.parametrize("seed", range(25))
def test_neh_is_the_plain_algorithm(seed):
    instance, order = random_line(seed, jobs=7), []
    work = instance.duration.reshape(7, -1).sum(axis=1)
    for job in sorted(range(7), key=lambda job: -work[job]):
        order = min(insertions(order, job), key=lambda each: plain_makespan(instance, each))
    assert run(instance, "neh").start.tolist() == append_jobs(instance, order).start.tolist()


def test_differential_blocking_is_the_hold_that_waiting_adds():
    instance = line_shop([(1, 1, 5), (1, 1, 1)], "rcb,rsb")
    # The second job waits 3 units on the middle machine, and holds the first one meanwhile.
    schedule = append_jobs(instance, [0, 1])
    assert differential_blocking(schedule, timing_of(instance)).tolist() == [0, 6]


@pytest.mark.parametrize("start", ["neh", "tss"])
def test_each_improvement_helps_alone_and_neither_is_the_start(start):
    shops, method = [drawn_line(seed, 10, 8) for seed in range(10)], f"{start}-improved"
    plain = np.array([run(shop, start).makespan for shop in shops])
    for insertion, exchange in [(True, False), (False, True), (True, True), (False, False)]:
        found = [run(s, method, insertion=insertion, exchange=exchange).makespan for s in shops]
        assert (found <= plain).all()
        assert (found < plain).any() == (insertion or exchange)


def test_the_exchange_moves_the_most_blocked_job_to_its_best_place():
    instance = drawn_line(3, 10, 8, rules=("rcb",))
    schedule = run(instance, "neh-improved", insertion=False)
    order = order_of(schedule)
    worst = differential_blocking(schedule, timing_of(instance))[order].argmax()
    for other in range(10):
        exchanged = order.copy()
        exchanged[[worst, other]] = order[[other, worst]]
        assert plain_makespan(instance, exchanged) >= schedule.makespan


@pytest.mark.parametrize("seed", range(6))
def test_ga_finds_the_optimum_of_five_jobs(seed):
    instance = drawn_line(seed, 5, 6)
    assert run(instance, "ga").makespan == least(instance, "makespan")


def test_seeds_and_improvements_help_a_weak_ga():
    instance, weak = drawn_line(0, 25, 6), {"population": 4, "patience": 1}
    heuristics = min(run(instance, f"{start}-improved").makespan for start in ("neh", "tss"))
    alone = run(instance, "ga", **weak).makespan
    assert run(instance, "ga", seeded=True, **weak).makespan <= heuristics < alone
    assert run(instance, "ga", improved=True, **weak).makespan < alone


def test_best_improved_is_the_better_of_both_starts():
    shops = [drawn_line(seed, 10, 8) for seed in range(10)]
    neh, tss, best = (
        np.array([run(shop, f"{name}-improved").makespan for shop in shops])
        for name in ("neh", "tss", "best")
    )
    assert best.tolist() == np.minimum(neh, tss).tolist()
    assert (best < neh).any()
    assert (best < tss).any()


def test_best_ga_adds_a_second_run_to_the_improved_one():
    shops = [drawn_line(seed, 15, 8) for seed in range(6)]
    gains = [run(s, "ga", improved=True).makespan - run(s, "best-ga").makespan for s in shops]
    assert min(gains) >= 0 < max(gains)


@pytest.mark.parametrize(
    "options",
    [{"population": 1}, {"population": 10**9}, {"new": -0.1}, {"best": 0.5}, {"patience": 0}],
)
def test_ga_refuses_options_out_of_range(options):
    with pytest.raises(InputError, match=next(iter(options))):
        run(EXAMPLE, "ga", **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("durations", [[(3,)], [(0, 2, 0)], [(1,), (2,)], [(0, 0), (0, 0)]])
def test_the_smallest_shops(method, durations):
    instance = line_shop(durations, "rsb")
    assert run(instance, method).makespan == least(instance, "makespan")


@pytest.mark.parametrize("build", [constructive.neh, constructive.tss])
def test_a_stopped_construction_still_gives_a_schedule(build):
    worker = idle_worker(EXAMPLE, Objective.MAKESPAN)
    worker.halt.set()
    build(worker)
    assert worker.best is not None
