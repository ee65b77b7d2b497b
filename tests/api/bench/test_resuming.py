import signal
import subprocess
import sys
from contextlib import closing, suppress
from dataclasses import replace

import psutil
import pytest

from blockshop.bench.row_file import RowFile
from blockshop.hybrid.runtime.effort import usable_cores
from support.benches import job_shop_text, rows_of, wait_until


def test_only_missing_runs_are_made_and_other_rows_stay(bench, runs, folder):
    bench("a.txt --seeds 2")
    before = rows_of(folder / "gaps.csv")
    ran = bench("b.txt")
    assert "2x2" not in ran.out
    bench("a.txt b.txt --seeds 2")
    assert len(runs.requests) == len(rows_of(folder / "gaps.csv")) == 4
    assert rows_of(folder / "gaps.csv")[:2] == before


def test_a_row_that_was_cut_short_runs_again(bench, runs, folder):
    bench("a.txt --seeds 2")
    table = folder / "gaps.csv"
    table.write_bytes(table.read_bytes()[:-2])
    assert bench("a.txt --seeds 2").status == 0
    assert [request.effort.seed for request in runs.requests[2:]] == [1]
    assert [row["seed"] for row in rows_of(table)] == ["0", "1"]


def test_an_interrupted_run_is_not_a_finished_one(bench, runs, folder):
    def cut_the_first(request, result):
        return replace(result, interrupted=True, seconds=99) if len(runs.requests) == 1 else result

    runs.tamper = cut_the_first
    bench("a.txt")
    [row] = rows_of(folder / "gaps.csv")
    assert (len(runs.requests), row["seconds"] == "99") == (2, False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.txt --time-limit 3", "time limit 10.0, not 3.0"),
        ("a.txt --workers 2", "workers 1, not 2"),
        ("a.txt --objective total-completion", "objective makespan"),
        ("a.txt --swap", "swap 0, not 1"),
        ("b.txt --blocking rcb", "blocking rsb, not rcb"),
        ("other/a.txt", "another shop of that name"),
    ],
)
def test_other_settings_are_never_mixed_in(bench, folder, arguments, message):
    (folder / "other").mkdir()
    (folder / "other" / "a.txt").write_text(job_shop_text(2, 2))
    bench("a.txt")
    before = (folder / "gaps.csv").read_bytes()
    ran = bench(arguments)
    assert (ran.status, (folder / "gaps.csv").read_bytes()) == (2, before)
    assert message in ran.err


@pytest.mark.parametrize("name", ["gaps.csv", "gaps.html"])
@pytest.mark.parametrize("content", [b"instance,value\na,8\n", b"\xff no line end"])
def test_a_foreign_file_is_left_alone(bench, folder, name, content):
    (folder / name).write_bytes(content)
    ran = bench("a.txt -o gaps.html")
    assert (ran.status, (folder / name).read_bytes()) == (2, content)
    assert "is not a benchmark's" in ran.err


def test_a_damaged_row_is_named(bench, folder):
    bench("a.txt")
    table = folder / "gaps.csv"
    table.write_text(table.read_text().replace("exact,0", "exact,zero"))
    assert "line 2: the row is damaged" in bench("a.txt").err


@pytest.mark.skipif(sys.platform == "win32", reason="needs file locks")
def test_two_benchmarks_cannot_share_a_file(bench, folder):
    with closing(RowFile(folder / "gaps.csv")) as other:
        other.rewrite([])
        assert "another benchmark is writing" in bench("a.txt").err
    assert bench("a.txt").status == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_real_processes_survive_a_crash_ctrl_c_and_a_kill(folder):
    (folder / "hard.txt").write_text(job_shop_text(12, 6))
    table = folder / "gaps.csv"
    command = [sys.executable, "-m", "blockshop", "bench", "hard.txt", "--methods", "lns"]
    command += ["--blocking", "rsb", "--time-limit", "0.2", "--seeds", "500", "-o", "gaps.csv"]
    command += ["--workers", str(usable_cores())]

    def disturb(act):
        with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=hear_ctrl_c) as process:
            try:
                one_more_row()
                act(process)
                return process.wait(60), process.stderr.read().decode()
            finally:
                process.kill()

    def one_more_row():
        count = len(rows_of(table))
        wait_until(lambda: len(rows_of(table)) > count)

    def crash_a_run(process):
        for child in psutil.Process(process.pid).children():
            with suppress(psutil.NoSuchProcess):
                child.kill()
        return any(row["error"] for row in rows_of(table))

    def crash_and_interrupt(process):
        wait_until(lambda: crash_a_run(process))
        wait_until(lambda: rows_of(table)[-1]["status"] == "feasible")
        process.send_signal(signal.SIGINT)

    def kill(process):
        children = psutil.Process(process.pid).children()
        process.kill()
        wait_until(lambda: all(map(has_ended, children)))

    status, said = disturb(crash_and_interrupt)
    first = rows_of(table)
    assert (status, "Traceback" in said) == (130, False)
    assert "The same command resumes" in said
    assert {row["error"][:15] for row in first} == {"", "the run crashed"}

    disturb(kill)
    rows = rows_of(table)
    assert rows[: len(first)] == first
    assert [int(row["seed"]) for row in rows] == list(range(len(rows)))


def hear_ctrl_c():
    """A shell makes its background jobs ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
