import shlex

import pytest

from blockshop import mixed_flow_shop, read
from support.shops import EXAMPLES

SIZE = ("--jobs", 3, "--machines", 5)


def test_taillard_prints_a_flow_shop(cli):
    arguments = "--flow-shop --jobs 20 --machines 5 --time-seed 873654221 -o -"
    ran = cli("generate", "taillard", *arguments.split())
    assert ran.out.splitlines()[:2] == ["20 5", "0 54 1 79 2 16 3 66 4 58"]


def test_taillard_needs_to_know_the_kind_of_shop(cli):
    ran = cli("generate", "taillard", *SIZE, "--time-seed", 1, "-o", "-")
    assert ran.status == 2
    assert "--machine-seed" in ran.err


@pytest.mark.parametrize("suffix", [".txt", ".fjs", ".csv", ".json"])
def test_the_file_and_the_named_options_together_give_the_rules(cli, tmp_path, suffix):
    path = tmp_path / f"line{suffix}"
    ran = cli("generate", "mixed-flow-shop", *SIZE, "--seed", 4, "-o", path)
    named = shlex.split(ran.err.partition("solve with ")[2])
    blocking = named[1] if "--blocking" in named else None
    shop = read(path, blocking=blocking, permutation="--permutation" in named or None)
    assert shop.permutation
    assert shop.rule.tolist() == mixed_flow_shop(3, 5, seed=4).rule.tolist()


def test_rcb_job_shop_takes_another_rule(cli):
    assert ",rcb*\n" in cli("generate", "rcb-job-shop", *SIZE, "--blocking", "rcb*", "-o", "-").out


def test_rcb_job_shop_can_skip_machines(cli):
    command = "generate", "rcb-job-shop", *SIZE, "-o", "-"
    assert cli(*command, "--skip-machines").out.count("\n") < cli(*command).out.count("\n")


def test_due_dates_keep_the_rest_of_the_shop(cli, tmp_path):
    source, copy = EXAMPLES / "steel_line.csv", tmp_path / "dated.json"
    assert cli("generate", "due-dates", source, "--formula", "flexible", "-o", copy).status == 0
    assert read(copy).has_due.all()
    assert read(copy).rule.tolist() == read(source).rule.tolist()


@pytest.mark.parametrize(
    ("name", "message"), [("b.txt", "due dates"), ("a.csv", "replace the input")]
)
def test_due_dates_lose_nothing(cli, tmp_path, name, message):
    cli("generate", "rcb-job-shop", *SIZE, "-o", tmp_path / "a.csv")
    ran = cli("generate", "due-dates", tmp_path / "a.csv", "-o", tmp_path / name)
    assert ran.status == 2
    assert message in ran.err
    assert not read(tmp_path / "a.csv").has_due.any()
