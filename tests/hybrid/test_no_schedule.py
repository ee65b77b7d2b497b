"""Runs that end without a schedule. The methods are scripted, so that each ending can be chosen."""

import json
import pickle
from threading import Event

import pytest

import blockshop
from blockshop import NoScheduleError
from blockshop.hybrid import fronts, solving
from blockshop.hybrid.distributed import islands, pools, remote
from blockshop.hybrid.methods import Method
from support.benches import CROSSING, InProcess, rows_of, wait_until
from support.replanning import plant
from support.shops import crossing

BOTH = ["makespan", "total-completion"]
SEARCHES = [blockshop.solve, lambda shop, **settings: blockshop.pareto(shop, BOTH, **settings)]


@pytest.fixture
def script(monkeypatch, tmp_path):
    """Take the first schedule away, and make `task` the method."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.txt").write_text(CROSSING)
    for module in (solving, fronts, islands):
        monkeypatch.setattr(module, "quick_schedule", lambda *_: None)
    return lambda task: monkeypatch.setattr(Method, "load", lambda *_: task)


def search_in_vain(worker):
    wait_until(worker.halt.is_set)


def prove(worker):
    worker.store.prove_infeasible([], final=False)
    worker.store.prove_infeasible(["a", "b", "c"], final=False)
    worker.store.prove_infeasible(["a", "b"])


@pytest.mark.parametrize("search", SEARCHES)
def test_the_time_limit_ends_a_run_that_has_no_schedule(script, search):
    script(search_in_vain)
    with pytest.raises(NoScheduleError, match="found no schedule") as caught:
        search(crossing(), time_limit=0.05)
    assert (caught.value.status, caught.value.conflict) == ("unknown", ())


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("effort", [{"time_limit": 3600}, {"iterations": 5}])
def test_a_proof_ends_the_run_with_its_shortest_conflict(script, search, effort):
    script(lambda worker: search_in_vain(worker) if worker.index else prove(worker))
    with pytest.raises(NoScheduleError, match=r"met:\n- a\n- b$") as caught:
        search(crossing(), workers=2, **effort)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.status, copy.conflict) == ("infeasible", ("a", "b"))


def test_a_proof_stands_when_the_time_ends_while_its_conflict_shrinks(script):
    def shrink_slowly(worker):
        worker.store.prove_infeasible(["a", "b", "c"], final=False)
        worker.store.prove_infeasible([], final=False)
        assert not worker.store.settled
        search_in_vain(worker)

    script(shrink_slowly)
    with pytest.raises(NoScheduleError) as caught:
        blockshop.solve(crossing(), time_limit=0.1)
    assert (caught.value.status, caught.value.conflict) == ("infeasible", ("a", "b", "c"))


@pytest.mark.parametrize(("task", "status"), [(prove, "infeasible"), (search_in_vain, "unknown")])
def test_the_command_exits_with_one_and_writes_no_plan(script, cli, tmp_path, task, status):
    script(task)
    (tmp_path / "plan.json").write_text("the old plan")
    ran = cli("solve", "shop.txt", "--time-limit", 0.05, "-o", "plan.json", "-o", "-")
    report = json.loads(ran.out)
    assert (ran.status, report["status"]) == (1, status)
    assert ran.err == f"error: {report['message']}\n"
    assert (tmp_path / "plan.json").read_text() == "the old plan"


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("effort", [{"time_limit": 3600}, {"iterations": 5}])
def test_an_evident_conflict_is_named_before_any_method_starts(script, search, effort):
    script(lambda _: pytest.fail("the method began"))
    shop = plant({"A": "M 5", "B": "M 5"}, jobs={"B": {"latest_end": 4}})
    with pytest.raises(NoScheduleError, match="'B'") as caught:
        search(shop, workers=2, **effort)
    assert caught.value.status == "infeasible"


@pytest.fixture
def in_process(monkeypatch):
    """Carry out requests, failures included, in this process."""
    runs = InProcess(monkeypatch)
    monkeypatch.setattr(remote, "_warm_up", lambda *_: None)
    monkeypatch.setattr(runs, "ask", lambda message, _: remote.answer(message, Event()))
    monkeypatch.setattr(islands, "cluster_pool", lambda _: pools.local_pool())


@pytest.mark.parametrize(("task", "status"), [(prove, "infeasible"), (search_in_vain, "unknown")])
def test_islands_report_as_a_local_run_does(script, in_process, caplog, task, status):
    script(task)
    with pytest.raises(NoScheduleError) as caught:
        blockshop.solve(crossing(), time_limit=0.05, cluster="a pool in this process")
    assert (caught.value.status, bool(caught.value.conflict)) == (status, task is prove)
    assert not caplog.text


def test_a_benchmark_records_the_proof_and_fails(script, in_process, cli, tmp_path):
    script(prove)
    ran = cli("bench", "shop.txt", "--output", "gaps.csv")
    (row,) = rows_of(tmp_path / "gaps.csv")
    assert (ran.status, row["status"], row["value"]) == (1, "infeasible", "")
    assert row["error"].startswith("no schedule exists")


def test_one_job_whose_wait_is_shorter_than_its_set_up_is_named_among_many():
    shop = blockshop.Builder()
    for number in range(400):
        shop.add_job().add_step("Saw", 2 + number % 5).add_step("Oven", 3, setup=1)
    shop.add_job("Glaze").add_step("Oven", 2, max_wait=1).add_step("Oven", 2, setup=4)
    with pytest.raises(blockshop.NoScheduleError, match="'Glaze' step 1 may wait at most 1"):
        blockshop.solve(shop.build(), method="lns", iterations=1)
