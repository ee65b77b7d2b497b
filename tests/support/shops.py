"""Small shops: named ones, and random ones from a seed."""

import random
import warnings
from itertools import product
from pathlib import Path

import pytest

from blockshop import Builder, InputWarning

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "instances" / "examples"
WAITING_RULES = ("none", "rsb", "rcb*", "rcb")
ALL_RULES = (*WAITING_RULES, "no-wait")
OBJECTIVES = ("makespan", "max-lateness", "total-tardiness", "tardy-jobs", "total-completion")


def shared_file(name):
    """A file of the public benchmark data, which lies beside the repository or nowhere."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"needs ../shared/{name}, which is not part of the repository")
    return path


def shop_of(*routes, **rules):
    """Each route is a list of (machine, duration) pairs."""
    shop = Builder()
    for route in routes:
        job = shop.add_job()
        for machine, duration in route:
            job.add_step(machine, duration)
    return shop.build(**rules)


def crossing(**rules):
    """Two jobs that need each other's machine."""
    return shop_of([("A", 2), ("B", 2)], [("B", 2), ("A", 2)], **rules)


def random_shop(
    seed,
    jobs=3,
    machines=3,
    steps=3,
    rules=ALL_RULES,
    flexible=True,
    zeros=True,
    flow=False,
    permutation=False,
):
    """A shop with every feature: mixed rules, revisits, ragged routes, releases and due dates."""
    draw = random.Random(seed)
    names = [f"M{k}" for k in range(machines)]
    durations = [0, 0, 1, 2, 3] if zeros and draw.random() < 0.4 else range(1, 10)
    rules = draw.choice([rules, rules, [draw.choice(rules)]])
    shop = Builder(f"random-{seed}")
    for name in names:
        shop.add_machine(name, blocking=draw.choice(rules))
    for number in range(jobs):
        job = shop.add_job(
            release=draw.choice([0, 0, draw.randrange(8)]),
            due=draw.randrange(4 * (steps + jobs)) if number == 0 or draw.random() < 0.8 else None,
            weight=draw.randint(1, 3),
        )
        for step in range(machines if flow else draw.randint(max(1, steps // 2), steps)):
            choices = min(machines, 2) if flexible and draw.random() < 0.25 else 1
            eligible = [names[step]] if flow else draw.sample(names, choices)
            own_rule = draw.choice(rules) if draw.random() < 0.3 else None
            job.add_step({name: draw.choice(durations) for name in eligible}, blocking=own_rule)
    return shop.build(swap=draw.random() < 0.5, permutation=permutation)


PLANT_FEATURES = ("setups", "waits", "assembly", "calendars", "resources", "limits", "started")


def random_plant(seed, jobs=3, machines=3, steps=3, features=None, zeros=True, flow=False):
    """A shop with some of `PLANT_FEATURES`, by default a random mix. It may have no schedule.

    Its set-ups break the triangle inequality. With `flow`, all machines keep one job order.
    """
    draw = random.Random(seed)
    if features is None:
        features = [each for each in PLANT_FEATURES if draw.random() < 0.5]
    names, families = [f"M{k}" for k in range(machines)], ["A", "B", "C"]
    durations = [0, 0, 1, 2, 3] if zeros and draw.random() < 0.25 else range(1, 7)
    rules = draw.choice([ALL_RULES, ALL_RULES, ["none"], [draw.choice(ALL_RULES)]])
    shop = Builder(f"plant-{seed}")

    def sometimes(feature, chance):
        return feature in features and draw.random() < chance

    for name in names:
        shop.add_machine(name, blocking=draw.choice(rules))
        if sometimes("setups", 0.8):
            for before, after in product([None, *families], families):
                shop.add_changeover(name, before, after, draw.choice([0, 0, 1, 2, 9]))
        if sometimes("calendars", 0.6):
            begin, kind = draw.randrange(6, 12), draw.choice(["pause", "stop", "empty"])
            shop.add_closed_period(name, begin, begin + draw.randint(1, 4), every=12, kind=kind)
        if sometimes("calendars", 0.4):
            begin, kind = draw.randrange(20), draw.choice(["pause", "stop", "empty"])
            shop.add_closed_period(name, begin, begin + draw.randint(1, 6), kind=kind)
    capacities = {"Crew": draw.randint(1, 3), "Tool": 1} if "resources" in features else {}
    for name, capacity in capacities.items():
        shop.add_resource(name, capacity)
    for number in range(jobs):
        started = sometimes("started", 0.4)
        job = shop.add_job(
            release=0 if started else draw.choice([0, 0, draw.randrange(8)]),
            due=draw.randrange(4 * (steps + jobs)) if number == 0 or draw.random() < 0.8 else None,
            weight=draw.randint(1, 3),
            latest_end=draw.randrange(8, 8 * (steps + jobs)) if sometimes("limits", 0.5) else None,
        )
        for step in range(machines if flow else draw.randint(max(1, steps // 2), steps)):
            choices = min(machines, 2) if draw.random() < 0.25 else 1
            eligible = [names[step]] if flow else draw.sample(names, choices)
            least = draw.randint(1, 3) if sometimes("waits", 0.4) else 0
            waits_for_job = number and not started and sometimes("assembly", 0.3)
            is_fixed = started and not step
            job.add_step(
                {name: draw.choice(durations) for name in eligible},
                blocking=draw.choice(rules) if draw.random() < 0.2 else None,
                family=draw.choice(families) if "setups" in features else None,
                setup=draw.randint(1, 2) if sometimes("setups", 0.2) else 0,
                min_wait=least,
                max_wait=least + draw.randrange(4) if sometimes("waits", 0.4) else None,
                release=draw.randrange(15) if not is_fixed and sometimes("assembly", 0.2) else 0,
                after=[f"J{draw.randint(1, number)}"] if waits_for_job else [],
                needs={n: draw.randint(1, c) for n, c in capacities.items() if draw.random() < 0.4},
                fixed_start=draw.randrange(3 * jobs) if is_fixed else None,
                fixed_machine=eligible[0] if is_fixed else None,
            )
    now = draw.randrange(4) if "started" in features else 0
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # unused families
        return shop.build(swap=draw.random() < 0.5, permutation=flow, now=now)
