"""A worker for tests that drive the parts of a method by hand."""

import numpy as np

from blockshop.heuristics.worker import Budget, Worker
from blockshop.hybrid.runtime.stores import FrontStore
from blockshop.schedules.goal import Goal


def idle_worker(instance, *objectives, seed=0):
    """A worker that never has to stop."""
    store, rng = FrontStore(objectives), np.random.default_rng(seed)
    return Worker(instance, Goal.of(*objectives), store, Budget(), rng)
