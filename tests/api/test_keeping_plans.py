"""A plan survives signals, dead streams and kills, and a replaced file keeps its mode."""

import json
import os
import signal
import stat
import subprocess
import sys

import pytest

import blockshop
from blockshop.cli import delivery
from blockshop.cli.streams import emit
from blockshop.results import checkpoint
from support.benches import CROSSING, job_shop_text, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and modes")

# The command, with a checkpoint every 50 ms. Its first one shows that the search is under way.
COMMAND = [
    sys.executable,
    "-c",
    "from blockshop import checkpoint; from blockshop.cli.app import main;"
    "checkpoint.INTERVAL_SECONDS = 0.05; main()",
]
ENDLESS = ["solve", "hard.txt", "--blocking=rsb", "--method=exact", "--time-limit=600"]
QUICK = ["solve", "easy.txt", "--time-limit=0", "--method=exact"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "easy.txt").write_text(CROSSING)
    (tmp_path / "hard.txt").write_text(job_shop_text(12, 6))
    return tmp_path


def default_signals():
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@pytest.fixture
def searching(folder):
    """A search whose output goes into a pipe that nobody reads any more, as when `tee` has died."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    arguments = [*COMMAND, *ENDLESS, "--workers=1", "-o", "plan.json"]
    with subprocess.Popen(arguments, preexec_fn=default_signals, **streams) as process:
        try:
            process.stdout.close()
            wait_until((folder / "plan.partial.json").exists)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_writes_the_plan_even_if_the_streams_are_dead(searching, folder, name):
    searching.send_signal(getattr(signal, name))
    searching.send_signal(getattr(signal, name))
    assert searching.wait(60) == 0
    assert blockshop.load("plan.json").interrupted
    assert not (folder / "plan.partial.json").exists()


def test_a_kill_leaves_a_checkpoint_to_continue_from(searching, folder, cli):
    searching.kill()
    searching.wait()
    kept = blockshop.load("plan.partial.json")
    cli(*ENDLESS[:-1], "--time-limit=0", "--start", "plan.partial.json", "-o", "plan.json")
    assert blockshop.load("plan.json").value <= kept.value
    assert not (folder / "plan.partial.json").exists()


def test_a_signal_while_the_files_are_written_waits(cli, folder, monkeypatch):
    def write_under_fire(result, path):
        signal.raise_signal(signal.SIGTERM)
        blockshop.save(result, path)

    monkeypatch.setattr(delivery, "write_output", write_under_fire)
    assert cli(*QUICK, "-o", "a.json", "-o", "b.json").status == 0
    assert blockshop.load("a.json").value == blockshop.load("b.json").value
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_the_checkpoint_stays_when_an_output_fails(cli, folder, monkeypatch):
    def fail(result, path):
        raise blockshop.InputError(f"{path}: no space left")

    monkeypatch.setattr(checkpoint, "INTERVAL_SECONDS", 0)
    monkeypatch.setattr(delivery, "write_output", fail)
    assert cli(*QUICK, "-o", "plan.html").status == 2
    assert blockshop.load("plan.partial.json").value >= 4


def test_a_checkpoint_that_cannot_be_written_gives_one_warning(folder, monkeypatch, caplog):
    (folder / "gone").mkdir()
    monkeypatch.setattr(checkpoint, "INTERVAL_SECONDS", 0)
    file = checkpoint.Checkpoint(folder / "gone" / "best.json")
    (folder / "gone").rmdir()
    for _ in range(2):
        file.write_if_due(lambda: None)
    assert caplog.text.count("the search goes on") == 1


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")  # noqa: PTH110
@pytest.mark.parametrize(("more", "status"), [((), 0), (("-o", "-"), 2)])
def test_a_full_stream_costs_no_file(cli, monkeypatch, more, status):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:  # noqa: PTH123
        patch.setattr(sys, "stdout", full)
        ran = cli(*QUICK, "-o", "plan.json", *more)
    assert (ran.status, "No space left" in ran.err) == (status, bool(status))
    assert blockshop.load("plan.json").value >= 4


def test_data_is_utf_8_on_any_console(folder, monkeypatch):
    with (folder / "out").open("w", encoding="cp1252") as out, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", out)
        emit("Пресс,炉,é\n")
    assert (folder / "out").read_text(encoding="utf-8") == "Пресс,炉,é\n"


@pytest.mark.parametrize("mode", [0o600, 0o664])
@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
def test_a_replaced_file_keeps_its_mode(cli, folder, name, mode):
    (folder / name).write_text("old")
    (folder / name).chmod(mode)
    assert cli(*QUICK, "-o", name).status == 0
    assert stat.S_IMODE((folder / name).stat().st_mode) == mode
    assert (folder / name).read_bytes() != b"old"


def test_a_pipe_is_not_replaced_by_a_file(cli, folder):
    os.mkfifo("plan.json")
    assert "a device or a pipe" in cli(*QUICK, "-o", "plan.json").err
    assert (folder / "plan.json").is_fifo()


@pytest.mark.parametrize(
    ("item", "count", "cause"),
    [
        ('{"steps": []}', 100_001, "more than 100,000 jobs"),
        ('{"machines": {}}', 250_001, "more than 250,000 steps"),
        ("[]", 2_500_001, "more values than any shop"),
    ],
)
def test_oversized_json_is_refused_before_it_is_parsed(
    cli, folder, monkeypatch, item, count, cause
):
    (folder / "huge.json").write_text('{"jobs": [' + ",".join([item] * count) + "]}")
    monkeypatch.setattr(json, "loads", lambda _: pytest.fail("it was parsed"))
    ran = cli("solve", "huge.json")
    assert (ran.status, ran.err.startswith("error: huge.json: ")) == (2, True)
    assert cause in ran.err
