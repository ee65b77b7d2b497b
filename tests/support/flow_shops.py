"""Flow shops, and the plain way to time and rank their job orders."""

from itertools import permutations

import numpy as np

from blockshop.heuristics.initial.appending import append_jobs
from support.shops import ALL_RULES, WAITING_RULES, random_shop, shop_of


def line_shop(durations, blocking="none"):
    routes = [[(f"M{k}", int(time)) for k, time in enumerate(row)] for row in durations]
    return shop_of(*routes, blocking=blocking, permutation=True)


def random_line(seed, jobs=5, machines=4, rules=ALL_RULES, permutation=True):
    """With rules that differ by job, release times, due dates and durations of 0."""
    return random_shop(seed, jobs, machines, rules=rules, flow=True, permutation=permutation)


def drawn_line(seed, jobs, machines, rules=WAITING_RULES, unit=1):
    """As Trabelsi, Sauvey and Sauer draw them: durations up to 99, and a rule per machine."""
    rng = np.random.default_rng(seed)
    durations = unit * rng.integers(100, size=(jobs, machines))
    return line_shop(durations, rng.choice(rules, machines).tolist())


def plain_makespan(instance, order):
    return int(append_jobs(instance, list(order)).completion[list(order)].max())


def every_order(instance):
    return [append_jobs(instance, order) for order in permutations(range(instance.num_jobs))]


def least(instance, objective):
    return min(schedule.objectives[objective] for schedule in every_order(instance))
