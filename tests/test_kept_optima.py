"""The schedules in docs/benchmarks/optima have the makespans that the docs give."""

import re

import pytest

from support.shops import ROOT, shared_file

PAGE = (ROOT / "docs" / "benchmarks" / "proofs.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(("name", "makespan"), re.findall(r"\| (\w+) \| \d+ \| \*\*(\d+)", PAGE))
def test_a_kept_optimum_passes_the_checker(cli, name, makespan):
    shop, kept = (
        shared_file(f"data/jobshop/{name}.txt"),
        ROOT / f"docs/benchmarks/optima/{name}.json",
    )
    checked = cli("check", shop, kept, "--blocking", "rsb", "--swap")
    assert f"feasible: makespan {makespan}," in checked.out
    assert checked.status == 0
