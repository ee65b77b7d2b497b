"""Every schedule of a tiny shop, by trying all machine choices and all orders."""

from itertools import combinations, permutations, product

import numpy as np

from blockshop.instances.rules import Rule
from blockshop.schedules.checker import find_faults
from blockshop.schedules.fronts.archive import weakly_dominates
from blockshop.schedules.schedule import Schedule


def all_schedules(instance):
    for option in product(*map(instance.options_of, range(instance.num_steps))):
        for orders in _machine_orders(instance, option):
            start = _earliest_starts(instance, option, orders)
            if start is not None:
                schedule = Schedule(instance, np.array(option), np.array(start))
                if not find_faults(schedule):
                    yield schedule


def optimum(instance, objective):
    return min(schedule.objectives[objective] for schedule in all_schedules(instance))


def front(instance, objectives):
    points = {tuple(each.objectives[o] for o in objectives) for each in all_schedules(instance)}
    return sorted(p for p in points if not any(q != p and weakly_dominates(q, p) for q in points))


def _machine_orders(instance, option):
    on_machine = [
        [step for step, chosen in enumerate(option) if instance.machine[chosen] == machine]
        for machine in range(instance.num_machines)
    ]
    if instance.permutation:
        for jobs in permutations(range(instance.num_jobs)):
            yield [[steps[job] for job in jobs] for steps in on_machine if steps]
        return
    job = instance.job_of.tolist()

    def keeps_routes(order):
        return all(a < b for a, b in combinations(order, 2) if job[a] == job[b])

    yield from product(*(filter(keeps_routes, permutations(steps)) for steps in on_machine))


def _earliest_starts(instance, option, orders):
    job, left = instance.job_of.tolist(), instance.steps_left.tolist()
    duration, rule = instance.duration[[*option]].tolist(), instance.rule[[*option]].tolist()
    arcs = [(step, step + 1, duration[step]) for step, more in enumerate(left) if more]
    arcs += [(b, a, -length) for a, b, length in arcs if rule[a] == Rule.NO_WAIT]
    for order in orders:
        for first, second in combinations(order, 2):
            if job[first] == job[second]:
                continue
            if rule[first] in (Rule.NONE, Rule.NO_WAIT):
                arcs.append((first, second, duration[first]))
            elif rule[first] == Rule.RSB:
                arcs.append((first + 1, second, 0))
            elif rule[first] == Rule.RCB and left[first] > 1:
                arcs.append((first + 2, second, 0))
            else:
                arcs.append((first + 1, second, duration[first + 1]))
    start = instance.release[job].tolist()
    for _ in range(len(start) + 1):
        before = list(start)
        for source, target, length in arcs:
            start[target] = max(start[target], start[source] + length)
        if start == before:
            return start
    return None
