"""The schedules in docs/benchmarks/schedules pass the commands that the docs give for them."""

import re

import pytest

from support.shops import ROOT

PAGE = (ROOT / "docs" / "benchmarks" / "default-method.md").read_text(encoding="utf-8")
ROW = r"\| {} \| (\d+) \| (\d+) \| (\d+) \| (\d+) \| (\d+) \|"


@pytest.mark.parametrize(
    "file", sorted((ROOT / "docs" / "benchmarks" / "schedules").iterdir()), ids=lambda f: f.stem
)
def test_a_kept_schedule_has_the_makespan_that_the_page_claims(cli, tmp_path, file):
    jobs, machines, time_seed, machine_seed, makespan = re.search(
        ROW.format(file.stem), PAGE
    ).groups()
    size = ["--jobs", jobs, "--machines", machines]
    seeds = ["--time-seed", time_seed, "--machine-seed", machine_seed]
    assert cli("generate", "taillard", *size, *seeds, "--output", tmp_path / "shop.txt").status == 0
    checked = cli("check", tmp_path / "shop.txt", file, "--blocking", "rsb", "--swap")
    assert f"feasible: makespan {makespan}," in checked.out
    assert checked.status == 0
