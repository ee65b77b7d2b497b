import json

import pytest

EXACT = ("--method", "exact", "--time-limit", 60, "--workers", 1)


@pytest.fixture
def shop(tmp_path):
    path = tmp_path / "shop.csv"
    path.write_text("job,machine,duration\n1,=A,1.5\n1,B,1.5\n2,B,1.5\n2,=A,1.5\n")
    return path


def test_table_and_files(cli, shop, tmp_path):
    outputs = ("-o", tmp_path / "gains.csv", "-o", tmp_path / "gains.json")
    ran = cli("what-if", shop, "--blocking", "rsb", *EXACT, *outputs)
    assert ran.status == 0
    assert "as it is: makespan 6, optimal" in ran.out
    assert ran.out.splitlines()[3].split() == ["=A", "3", "3", "proven"]
    rows = (tmp_path / "gains.csv").read_text().splitlines()
    assert rows[1] == "'=A,3,3,3,3,proven,makespan,6"
    assert json.loads((tmp_path / "gains.json").read_text())["buffers"][1]["machine"] == "B"


def test_it_starts_from_a_result_and_prints_json(cli, shop, tmp_path):
    plan, common = tmp_path / "plan.json", ("--blocking", "rsb", "--objective", "total-completion")
    cli("solve", shop, *common, *EXACT, "-o", plan)
    answer = json.loads(cli("what-if", shop, *common, *EXACT, "--start", plan, "-o", "-").out)
    assert (answer["base"]["value"], answer["buffers"][0]["gain"]) == (9, 3)


def test_a_wrong_output_is_refused_before_the_search(cli, shop, tmp_path):
    for output, cause in ((tmp_path / "gains.html", "kind of output"), (shop, "replace the input")):
        ran = cli("what-if", shop, "--blocking", "rsb", "-o", output)
        assert (ran.status, ran.out) == (2, "")
        assert cause in ran.err


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_start_is_judged_by_its_own_objective_unless_another_is_named(cli, shop, suffix):
    plan, common = shop.with_name(f"plan{suffix}"), ("--blocking", "rsb", *EXACT)
    cli("solve", shop, *common, "--objective", "total-completion,makespan", "-o", plan)
    for option, objective in (((), "total-completion"), (("--objective", "makespan"), "makespan")):
        ran = cli("what-if", shop, *common, *option, "--start", plan, "-o", "-")
        assert json.loads(ran.out)["objective"] == objective
