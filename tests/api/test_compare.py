import json
from pathlib import Path

import pytest

import blockshop
from blockshop import Builder, Front, Result, Schedule
from blockshop.schedules.objectives import Objective

LATENESS, COMPLETION = Objective.MAX_LATENESS, Objective.TOTAL_COMPLETION
RUN = {"method": "exact", "seed": 0, "seconds": 0.0}


def shop(due=5):
    """Running the long job first gives (0, 11), and the short one (1, 7)."""
    builder = Builder("pair")
    builder.add_job(due=due).add_step("M", 5)
    builder.add_job(due=9).add_step("M", 0).add_step("M", 1)
    return builder.build()


def front(*starts, instance=None, objectives=(LATENESS, COMPLETION)):
    schedules = tuple(Schedule(instance or shop(), [0, 1, 2], start) for start in starts)
    return Front(schedules=schedules, objectives=objectives, complete=False, **RUN)


LONG_FIRST, SHORT_FIRST, SLOW = [0, 5, 5], [1, 0, 0], [2, 0, 0]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blockshop.save(front(LONG_FIRST, SHORT_FIRST), "a.json")
    blockshop.save(front(SLOW, objectives=(COMPLETION, LATENESS)), "b.json")


def test_the_table_has_every_measure_and_the_reference_point(cli):
    ran = cli("compare", "a.json", "b.json")
    lines = [" ".join(line.split()) for line in ran.out.splitlines()]
    assert ran.status == 0
    assert "Q1: % of the joint front found 100 0 higher" in lines
    assert "Q4: spacing 0 - lower" in lines
    assert "weakly outperforms the other yes no yes" in lines
    assert lines[-1].endswith("max-lateness 2.2, total-completion 11.4")


def test_json_and_the_library_agree(cli):
    ran = cli("compare", "a.json", "b.json", "--reference-point", "3,12", "-o", "-")
    comparison = blockshop.compare(
        front(LONG_FIRST, SHORT_FIRST), "b.json", reference_point=(3, 12)
    )
    assert json.loads(ran.out)["first"]["hypervolume"] == comparison.first.hypervolume == 11
    assert comparison.second.hypervolume == 4


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (front(SLOW, objectives=(LATENESS, Objective.MAKESPAN)), "different objectives"),
        (front(SLOW, instance=shop(due=6)), "different shops"),
        (front(SLOW, instance=shop().with_rules("rsb")), "under different rules"),
        (
            Result(schedule=front(SLOW).schedules[0], objective=LATENESS, lower_bound=0, **RUN),
            "b.json is a single result",
        ),
    ],
)
def test_what_cannot_be_compared_is_refused(cli, other, message):
    blockshop.save(other, "b.json")
    ran = cli("compare", "a.json", "b.json")
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize(
    ("option", "message"),
    [
        (("--reference-point", "1,x"), "numbers and commas"),
        (("-o", "a.json"), "would replace the input"),
        (("-o", "out.csv"), "written as .json"),
    ],
)
def test_bad_options_are_refused(cli, option, message):
    ran = cli("compare", "a.json", "b.json", *option)
    assert ran.status == 2
    assert message in ran.err


def plan(starts, due=5):
    return Result(
        schedule=Schedule(shop(due), [0, 1, 2], starts), objective=LATENESS, lower_bound=0, **RUN
    )


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv"])
def test_two_plans_show_their_figures_and_who_gains_and_loses(cli, suffix):
    blockshop.save(plan(LONG_FIRST), old := f"old{suffix}")
    blockshop.save(plan(SHORT_FIRST), new := f"new{suffix}")
    blockshop.write(shop(), "shop.json")
    ran = cli("compare", old, new, *["--shop", "shop.json"] * (suffix != ".json"), "-o", "c.json")
    lines = [" ".join(line.split()) for line in ran.out.splitlines()]
    first, second = shop().jobs
    assert "total-completion 11 7 -4" in lines
    assert f"{first} 1 later on time 1 late" in lines
    assert f"{second} 5 earlier on time on time" in lines
    assert json.loads(Path("c.json").read_text())["jobs"][0]["became_late"]


def test_each_plan_keeps_the_figures_of_its_own_shop():
    found = blockshop.compare(plan(SHORT_FIRST), plan(SHORT_FIRST, due=2).schedule)
    assert (found.first["max-lateness"], found.second["max-lateness"]) == (1, 4)
    assert not found.changes.jobs


def test_a_table_needs_its_shop(cli):
    blockshop.save(plan(SLOW), "plan.csv")
    ran = cli("compare", "plan.csv", "plan.csv")
    assert ran.status == 2
    assert "plan.csv does not carry its shop; give the shop's file with --shop" in ran.err
