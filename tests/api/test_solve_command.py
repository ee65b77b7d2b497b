import json
import signal
import subprocess
import sys

import pytest

from support.shops import EXAMPLES

CIDER = EXAMPLES / "cider_press.csv"
QUICK = ("--method", "lns", "--iterations", "1", "--workers", "1")


@pytest.fixture
def crossing_file(tmp_path):
    path = tmp_path / "crossing.txt"
    path.write_text("2 2\n0 2 1 2\n1 2 0 2\n")
    return path


def test_solve_writes_the_contracted_result(cli, crossing_file, tmp_path):
    plan = tmp_path / "plan.json"
    ran = cli("solve", crossing_file, "--blocking", "rsb", "--swap", "--output", plan)
    result = json.loads(plan.read_text())
    assert (ran.status, result["format"], result["status"]) == (0, 1, "optimal")
    assert "makespan 4: optimal" in ran.out
    assert result["rules"] == {"blocking": "rsb", "swap": True, "permutation": False}
    first = {"job": "J1", "step": 1, "machine": "0", "start": 0, "end": 2, "freed": 2}
    assert result["operations"][0] == first


def test_a_dash_prints_the_json_alone(cli):
    assert json.loads(cli("solve", CIDER, *QUICK, "--output", "-").out)["method"] == "lns"


def test_check_takes_the_recorded_rules_unless_told_otherwise(cli, crossing_file, tmp_path):
    plan = tmp_path / "plan.json"
    cli("solve", crossing_file, "--blocking", "rsb", "--swap", "--output", plan)
    assert cli("check", crossing_file, plan).status == 0
    ran = cli("check", crossing_file, plan, "--blocking", "rsb")
    assert ran.status == 1
    assert "swap machines in a ring" in ran.out


def test_a_point_of_a_front_can_be_checked_and_continued(cli, tmp_path):
    front = tmp_path / "front.json"
    ran = cli("pareto", CIDER, *("--iterations", "300", "--workers", "1"), "--output", front)
    points = json.loads(front.read_text())["front"]
    assert "point  makespan  max-lateness" in ran.out
    assert cli("check", CIDER, front, "--point", len(points)).status == 0
    assert cli("check", CIDER, front, "--point", len(points) + 1).status == 2
    going_on = cli("solve", CIDER, "--start", front, "--point", 1, "--time-limit", 0, "-o", "-")
    assert json.loads(going_on.out)["objectives"]["makespan"] <= points[0]["objectives"]["makespan"]


@pytest.mark.parametrize("name", ["missing/plan.json", "plan.docx", "."])
def test_an_unwritable_output_is_refused_before_the_search(cli, tmp_path, name):
    ran = cli("solve", CIDER, "--time-limit", 3600, "--output", tmp_path / name)
    assert (ran.status, ran.out) == (2, "")
    assert str(tmp_path) in ran.err


def test_the_input_is_never_overwritten(cli, tmp_path):
    shop = tmp_path / "shop.csv"
    shop.write_bytes(CIDER.read_bytes())
    assert cli("solve", shop, "--output", shop).status == 2
    assert shop.read_bytes() == CIDER.read_bytes()


def test_help_loads_no_heavy_library():
    code = (
        "import sys; from blockshop.cli.app import run; run(['solve', '--help']);"
        "sys.exit(bool({'numpy', 'numba', 'ortools', 'matplotlib'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_writes_the_best_so_far(tmp_path):
    """An empty cache makes the command say that it compiles, which shows that it is searching."""
    plan = tmp_path / "plan.json"
    command = ["solve", EXAMPLES / "steel_line.csv", "--method", "reinsertion", "--output", plan]
    with subprocess.Popen(
        [sys.executable, "-m", "blockshop", *command, "--time-limit", "600"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env={"NUMBA_CACHE_DIR": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "Compiling" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    assert json.loads(plan.read_text())["interrupted"]
