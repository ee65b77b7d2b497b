"""Against a real scheduler and two workers, all on the loopback address."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace

import pytest

import blockshop
from blockshop.hybrid.distributed import cluster as cluster_module
from blockshop.hybrid.distributed import pools
from blockshop.hybrid.distributed.pools import Pool
from blockshop.hybrid.runtime.effort import Effort
from blockshop.hybrid.runtime.request import SolveRequest
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from support.benches import CROSSING, job_shop_text, rows_of, wait_until

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        contact = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("\n}"))
        self.address = json.loads(contact.read_text())["address"]
        self.client = stack.enter_context(distributed.Client(self.address, set_as_default=False))
        self.workers = {}

    def staff(self):
        """Have a worker with one thread and a worker with two."""
        for threads in {1, 2} - self.workers.keys():
            options = ("--nthreads", threads, "--no-nanny", "--local-directory", self._folder)
            self.workers[threads] = self._start("worker", self.address, *options)
        wait_until(lambda: sorted(self.client.nthreads().values()) == [1, 2])

    def tasks(self):
        return sum(map(len, self.client.processing().values()))

    def _start(self, *arguments):
        # The folder is not the client's, so that a path would be of no use here.
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK],
            cwd=self._folder,
            env=os.environ | {"TMPDIR": str(self._folder)},
            stderr=subprocess.DEVNULL,
        )
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


@pytest.fixture
def cluster(started):
    started.staff()
    return started


@pytest.fixture(autouse=True)
def hard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "easy.txt").write_text(CROSSING)
    (tmp_path / "hard.txt").write_text(job_shop_text(12, 6))
    return blockshop.read("hard.txt", blocking="rsb")


@pytest.fixture
def sent(monkeypatch):
    """Every request that a pool starts. None may take its worker beyond its threads."""
    requests, start = [], Pool.start

    def spy(pool, request, place):
        assert request.effort.workers <= pool.free_threads()[place]
        requests.append(request)
        start(pool, request, place)

    monkeypatch.setattr(Pool, "start", spy)
    return requests


def test_the_command_solves_on_a_cluster(cluster, cli):
    arguments = ("--blocking", "rsb", "--method", "exact", "--cluster", cluster.address)
    ran = cli("solve", "easy.txt", *arguments)
    assert ran.status == 0
    assert "makespan 8: optimal" in ran.out


def test_islands_start_each_round_from_the_best_schedule(cluster, hard, sent):
    result = blockshop.solve(hard, method="lns", iterations=3, cluster=cluster.address)
    rounds = [sent[k : k + 2] for k in range(2, len(sent), 2)]
    starts = [first.start.makespan for first, _ in rounds]
    assert [[request.effort.workers for request in pair] for pair in rounds] == [[1, 2]] * 3
    assert all(first.start is second.start for first, second in rounds)
    assert len({request.effort.seed for request in sent[2:]}) == 6
    assert starts == sorted(starts, reverse=True)
    assert result.trace[-1].value == result.value <= starts[-1] < starts[0]
    assert result.instance is hard
    assert blockshop.check(hard, result)


def test_ctrl_c_keeps_what_the_islands_have_found(cluster, hard, sent, monkeypatch):
    outcomes, read = {}, pools.read_reply
    monkeypatch.setattr(
        pools, "read_reply", lambda r, reply: outcomes.setdefault(r, read(r, reply))
    )

    def press(_):
        if len(sent) == 4 and cluster.tasks() == 2:
            raise KeyboardInterrupt

    settings = {"method": "lns", "time_limit": 400, "workers": 1, "progress": press}
    result = blockshop.solve(hard, cluster=cluster.address, **settings)
    assert result.interrupted
    assert len(sent) == 4  # the warm-up, and one round that never ended
    assert all(outcomes[request].interrupted for request in sent[2:])
    assert result.value == min(outcomes[request].value for request in sent[2:])
    wait_until(lambda: not cluster.tasks())


def test_a_client_that_leaves_frees_the_workers(cluster, hard):
    def busy():
        counts = cluster.client.run(lambda dask_worker: len(dask_worker.active_threads))
        return sum(counts.values())

    endless = SolveRequest(hard, Goal.of(Objective.MAKESPAN), "lns", Effort(3600, None, 1, 0))
    with cluster_module.cluster_pool(cluster.address) as pool:
        pool.start(endless, next(iter(pool.places())))
        wait_until(busy)
    wait_until(lambda: not busy())


def test_the_client_rejects_an_islands_bad_schedule(cluster, hard, monkeypatch):
    start = Pool.start

    def send_an_easier_shop(pool, request, place):
        easier = replace(request, instance=hard.with_rules("none"), starts=())
        start(pool, easier, place)
        pool.running[request] = pool.running.pop(easier)

    monkeypatch.setattr(Pool, "start", send_an_easier_shop)
    with pytest.raises(blockshop.NoScheduleError, match="infeasible schedule"):
        blockshop.solve(hard, method="lns", time_limit=0, cluster=cluster.address)


def test_a_run_cannot_have_more_threads_than_any_worker(cluster, hard):
    with pytest.raises(blockshop.InputError, match="more than the 2"):
        blockshop.benchmark([hard], "lns", workers=3, cluster=cluster.address)


def test_killing_a_worker_loses_no_row(cluster, hard, sent, tmp_path):
    settings = {"seeds": 6, "time_limit": 0.4, "output": "gaps.csv", "cluster": cluster.address}
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(blockshop.benchmark, [hard], "lns", **settings)
        wait_until(lambda: cluster.tasks() == 3 or running.done())
        cluster.workers.pop(2).kill()
        assert running.result().ok
    assert len(sent) > 6
    assert [row["seed"] for row in rows_of(tmp_path / "gaps.csv")] == list("012345")


def test_islands_outlive_a_worker_and_the_scheduler(cluster, hard, sent, caplog):
    """This ends the cluster, so it is the last test to use it."""

    def sabotage(progress):
        if len(sent) == 4 and 2 in cluster.workers:
            cluster.workers.pop(2).kill()
        if len(sent) == 6:
            cluster.scheduler.kill()

    settings = {"method": "lns", "iterations": 16, "workers": 1, "progress": sabotage}
    result = blockshop.solve(hard, cluster=cluster.address, **settings)
    assert result.value <= sent[5].start.makespan < sent[0].start.makespan
    assert "lost the Dask scheduler" in caplog.text


@pytest.mark.parametrize("command", ["solve", "bench"])
def test_an_unreachable_scheduler_gets_a_clear_error(cli, command, monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        ran = cli(command, "easy.txt", "--cluster", address)
    assert ran.status == 2
    assert ran.err.startswith(f"error: cannot reach a Dask scheduler at {address}")


def test_without_dask_the_message_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = cli("solve", "easy.txt", "--cluster", "tcp://127.0.0.1:0")
    assert ran.status == 2
    assert "dask[distributed]" in ran.err
