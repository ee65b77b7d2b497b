"""A plan survives signals, dead streams and kills, and a replaced file keeps its mode."""

import json
import os
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import blockshop
from blockshop.cli import delivery
from blockshop.cli.streams import emit
from blockshop.results import checkpoint
from support.benches import CROSSING, job_shop_text, wait_until
from support.shops import EXAMPLES

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and modes")

# The command, with a checkpoint every 50 ms. Its first one shows that the search is under way.
COMMAND = [
    sys.executable,
    "-c",
    "from blockshop.results import checkpoint; from blockshop.cli.app import main;"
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


@pytest.fixture
def cli_into_full(cli, monkeypatch):
    if not Path("/dev/full").exists():
        pytest.skip("needs /dev/full")

    def invoke(*arguments):
        with Path("/dev/full").open("w") as full, monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", full)
            ran = cli(*arguments)
        assert ran.status == 2
        assert "error: cannot write to standard output: No space left" in ran.err
        return ran

    return invoke


def test_a_full_stream_is_reported_and_costs_no_file(cli_into_full):
    cli_into_full(*QUICK, "-o", "plan.json")
    assert "saved as result-saved-1.json" in cli_into_full(*QUICK, "-o", "-").err
    assert blockshop.load("plan.json").value == blockshop.load("result-saved-1.json").value


@pytest.mark.parametrize(
    "command", ["check easy.txt plan.json", "inspect easy.txt", "--version", "solve --help"]
)
def test_any_command_reports_a_full_stream(cli, cli_into_full, command):
    cli(*QUICK, "-o", "plan.json")
    cli_into_full(*command.split())


def test_a_closed_stream_is_reported(cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        ran, printing = cli("inspect", "easy.txt"), cli(*QUICK, "-o", "-")
    assert "it is closed; saved as result-saved-1.json" in printing.err
    assert (ran.status, ran.err) == (2, "error: cannot write to standard output: it is closed\n")


def failing_for(monkeypatch, is_doomed, error):
    """Let the outputs pass their test before the search, and fail after it."""

    def write(result, path):
        if is_doomed(path):
            raise error
        blockshop.save(result, path)

    monkeypatch.setattr(delivery, "write_output", write)


def test_an_output_that_fails_is_saved_under_a_free_name(cli, folder, monkeypatch):
    (folder / "plan-saved-1.xlsx").write_text("taken")
    failing_for(monkeypatch, lambda path: path.stem == "plan", blockshop.InputError("denied"))
    ran = cli(*QUICK, "-o", "plan.xlsx")
    assert (ran.status, ran.err) == (2, "error: denied; saved as plan-saved-2.xlsx instead\n")
    assert cli("check", "easy.txt", "plan-saved-2.xlsx").status == 0
    assert (folder / "plan-saved-1.xlsx").read_text() == "taken"


@pytest.mark.parametrize(
    ("is_doomed", "saved"),
    [
        (lambda path: path.suffix == ".html", "out/plan-saved-1.json"),
        (lambda path: path.parent.name == "out", "plan-saved-1.json"),
        (lambda path: path.parent.name != "temporary", "temporary/plan-saved-1.json"),
    ],
)
def test_json_is_the_last_resort_wherever_it_can_go(cli, folder, monkeypatch, is_doomed, saved):
    for name in ("out", "temporary"):
        (folder / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder / "temporary"))
    failing_for(monkeypatch, is_doomed, MemoryError())
    ran = cli(*QUICK, "-o", "out/plan.html")
    assert (ran.status, f"{saved} instead" in ran.err) == (2, True)
    assert list(folder.rglob("plan-*")) == [folder / saved]
    assert blockshop.load(saved).value >= 4


def link_to_a_sheet():
    Path("out.csv").symlink_to("plant/Steps.csv")


def link_of_another_kind():
    Path("out.json").symlink_to("plant/Shifts.csv")


def link_to_a_new_sheet():
    Path("out.csv").symlink_to("plant/New.csv")


def sheet_that_links_to_the_output():
    Path("plant/Steps.csv").rename("out.csv")
    Path("plant/Steps.csv").symlink_to("../out.csv")


def hard_link():
    Path("out.csv").hardlink_to("plant/Steps.csv")


@pytest.mark.parametrize("command", ["solve", "what-if", "bench", "generate due-dates"])
@pytest.mark.parametrize(
    "arrange",
    [
        link_to_a_sheet,
        link_of_another_kind,
        link_to_a_new_sheet,
        sheet_that_links_to_the_output,
        hard_link,
    ],
)
def test_no_link_lets_an_output_change_the_shop(cli, folder, command, arrange):
    shutil.copytree(EXAMPLES / "paint_plant", "plant")
    arrange()
    (output,) = (path for path in folder.iterdir() if path.stem == "out")
    before = {path: path.read_bytes() for path in Path("plant").iterdir()}
    ran = cli(*command.split(), "plant", "-o", output)
    assert (ran.status, "the output would" in ran.err) == (2, True)
    assert {path: path.read_bytes() for path in Path("plant").iterdir()} == before


def test_a_loop_of_links_is_replaced_like_any_broken_link(cli):
    Path("plan.json").symlink_to("plan.json")
    assert cli(*QUICK, "-o", "plan.json").status == 0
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
