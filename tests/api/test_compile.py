"""The command `compile`. The tests share the suite's cache, so they compile little of their own."""

import os
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from blockshop import solve, taillard_job_shop
from blockshop.heuristics.kernels.cache import cache_folder, is_new
from blockshop.heuristics.worker import Budget, Worker
from blockshop.hybrid.auto import first_run
from blockshop.hybrid.auto.searches import search
from blockshop.hybrid.precompiling.running import run_tasks
from blockshop.hybrid.precompiling.tasks import Task
from blockshop.hybrid.runtime.stores import Incumbent
from blockshop.instances.errors import InputError
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from support.results import quick_result
from support.shops import EXAMPLES

# In a new process, since other tests have loaded kernels into this one.
UNREACHED_KERNELS = """
import importlib, pkgutil
import blockshop.heuristics, blockshop.proofs
from blockshop.heuristics.kernels.tuned import KernelCache
from blockshop.hybrid.precompiling import samples, tasks

for task in tasks.all_tasks(samples.SCALES[:1]):
    task.run()
kernels = {
    f"{value.__module__}.{value.__name__}": value
    for package in (blockshop.heuristics, blockshop.proofs)
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + ".")
    for value in vars(importlib.import_module(module.name)).values()
    if isinstance(getattr(value, "_cache", None), KernelCache)
}
assert len(kernels) > 30
print(*(name for name, kernel in kernels.items() if not kernel.signatures))
"""


def test_the_sample_shops_reach_every_kernel():
    ran = subprocess.run([sys.executable, "-c", UNREACHED_KERNELS], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert ran.stdout.split() == []


def test_a_second_run_for_a_shop_finds_everything_in_the_cache(cli):
    command = ("compile", EXAMPLES / "cider_press.csv", "--workers", 1)
    assert cli(*command).status == 0
    status, out, err = cli(*command)
    assert status == 0
    assert out.startswith("Compiled 0 new kernels") and out.rstrip().endswith("kernels")
    assert "[4/4]" in err


def test_a_cache_that_cannot_be_written_is_an_error_at_once(cli, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    status, out, err = cli("compile")
    assert (status, out) == (2, "")
    assert f"cannot write to {tmp_path}" in err and "set NUMBA_CACHE_DIR" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--blocking", "rsb"], "need a FILE"),
        (["--workers", 0], "number of workers"),
        (["missing.csv"], "missing.csv"),
    ],
)
def test_bad_input_is_refused_before_compiling(cli, arguments, message):
    status, _, err = cli("compile", *arguments)
    assert status == 2
    assert message in err and "Compiling" not in err


def test_a_child_that_dies_ends_the_run_with_an_error():
    done = []
    with pytest.raises(InputError, match=r"could not compile doomed.*exit status 9"):
        run_tasks([Task("doomed", partial(os._exit, 9))], 1, done.append)
    assert not done


@pytest.mark.parametrize(
    ("is_first", "workers", "rule", "children"),
    [(True, 2, "none", 1), (False, 2, "none", 0), (True, 1, "none", 0), (True, 2, "rsb", 0)],
)
def test_only_a_first_run_of_tabu_with_a_spare_core_compiles_in_a_child(
    monkeypatch, is_first, workers, rule, children
):
    stops = []

    monkeypatch.setattr(first_run, "is_new", lambda kernel: is_first)
    monkeypatch.setattr(first_run, "_start_child", lambda task, stop: stops.append(stop))
    shop = taillard_job_shop(20, 20, time_seed=1, machine_seed=2).with_rules(rule)
    goal, store = Goal.of(Objective.MAKESPAN), Incumbent(Objective.MAKESPAN, 0, 0.0)
    budget, rng = Budget(iterations=20), np.random.default_rng(0)
    worker = Worker(shop, goal, store, budget, rng, index=workers - 1, team_size=workers)
    worker.offer(quick_result(shop).schedule)
    search(worker)
    assert [stop.is_set() for stop in stops] == [True] * children


def test_a_kernel_is_new_until_the_cache_has_an_entry(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    kernel = SimpleNamespace(py_func=solve, overloads={})
    assert is_new(kernel)
    cache_folder().mkdir()
    (cache_folder() / "solve-1.nbc").touch()
    assert not is_new(kernel)
