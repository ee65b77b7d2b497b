"""Small shops: named ones, and random ones from a seed."""

import random
from pathlib import Path

import pytest

from blockshop import Builder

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
