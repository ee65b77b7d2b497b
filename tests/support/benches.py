"""For tests of benchmarks and clusters: shop files, rows, and runs without child processes."""

import csv
import pickle
import random
import time
from threading import Event

from blockshop.hybrid.distributed import pools
from blockshop.hybrid.distributed.remote import run, threads_end_within

# With `rsb` and no swaps its optimum is 8; with swaps or buffers, 4.
CROSSING = "2 2\n0 2 1 2\n1 2 0 2\n"


def job_shop_text(jobs, machines, seed=0):
    draw = random.Random(seed)
    routes = (draw.sample(range(machines), machines) for _ in range(jobs))
    lines = (" ".join(f"{machine} {draw.randint(1, 99)}" for machine in route) for route in routes)
    return "\n".join([f"{jobs} {machines}", *lines, ""])


def rows_of(path):
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def wait_until(condition, seconds=120):
    """The limit only keeps a broken test from hanging."""
    give_up = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < give_up, "waited in vain"
        time.sleep(0.02)


class InProcess:
    """Stands in for the child processes. `tamper` may change each outcome."""

    def __init__(self, monkeypatch, cores=2):
        self.requests = []
        self.tamper = lambda request, result: result
        monkeypatch.setattr(pools, "Children", lambda: self)
        monkeypatch.setattr(pools, "usable_cores", lambda: cores)

    def ask(self, message, stopped):
        request = pickle.loads(message)
        self.requests.append(request)
        result = run(request, Event())
        return pickle.dumps(self.tamper(request, result))

    def close(self):
        threads_end_within(10)
