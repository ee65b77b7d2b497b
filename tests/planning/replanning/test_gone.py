"""Notes on what finished steps no longer hold up, once their rows have left the shop."""

import pytest

import blockshop
from blockshop import Builder, Operation
from blockshop.planning.replanning.gone import overlooked
from support.replanning import plan_of, plant

EXACT = {"method": "exact", "workers": 1, "time_limit": 5}


@pytest.mark.parametrize(
    ("rule", "taken_at", "until"),
    [
        ("none", 12, None),
        ("rsb", 19, 20),
        ("rsb", 20, None),
        ("rcb*", 20, 30),
        ("rcb*", 30, None),
        ("rcb", 30, 35),
        ("rcb", 35, None),
    ],
)
def test_a_machine_that_is_taken_while_it_may_be_blocked_is_named(rule, taken_at, until):
    shop = plant({"A": "N 10, P 5", "B": "M 10"}, blocking={"M": rule}, now=12)
    plan = plan_of(A="N 20 30, P 35 40", B=f"M {taken_at} {taken_at + 10}")
    notes = overlooked([Operation("A", 0, "M", 0, 10), *plan], blockshop.check(shop, plan).schedule)
    expected = [f"job 'A' may block 'M' until {until}"] if until else []
    assert [note.partition(",")[0] for note in notes] == expected


@pytest.mark.parametrize(("start", "count"), [(0, 1), (12, 0)])
@pytest.mark.filterwarnings("ignore:.*no step has the family")
def test_a_changeover_is_missed_only_after_a_step_that_has_run(start, count):
    builder = Builder()
    builder.add_job("B").add_step({"M": 10}, family="White")
    builder.add_changeover("M", "Black", "White", 90)
    plan = plan_of(B="M 30 40")
    schedule = blockshop.check(builder.build(now=12), plan).schedule
    notes = overlooked([Operation("A", 1, "M", start, start + 10), *plan], schedule)
    assert ["no changeover from it to job 'B' step 1" in note for note in notes] == [True] * count


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_row_marked_done_is_noted_whatever_the_kind_of_plan(tmp_path, suffix):
    table = "job,machine,duration,status\nA,M,10,{}\nA,N,10,\nB,M,50,\nC,N,30,\n"
    path, saved = tmp_path / "shop.csv", tmp_path / f"plan.{suffix}"
    path.write_text(table.format(""))
    shop = blockshop.read(path, blocking="rsb")
    schedule = blockshop.check(shop, plan_of(A="M 0 10, N 30 40", B="M 30 80", C="N 0 30")).schedule
    run = {"method": "auto", "seed": 0, "seconds": 0, "lower_bound": 0}
    blockshop.save(blockshop.Result(schedule=schedule, objective="makespan", **run), saved)
    path.write_text(table.format("done"))
    result = blockshop.replan(blockshop.read(path, blocking="rsb"), saved, 15, **EXACT)
    (note,) = result.changes.notes
    assert note.startswith("job 'A' may block 'M' until 30, but job 'B' takes it sooner")


@pytest.mark.parametrize(("now", "count"), [(0, 0), (15, 1)])
def test_a_begun_job_that_has_lost_a_step_is_named(now, count):
    plan = plan_of(A="M 0 10, M 10 20, M 20 30")
    notes = blockshop.replan(plant({"A": "M 10, M 10"}), plan, now, **EXACT).changes.notes
    assert [note.startswith("job 'A' has fewer steps") for note in notes] == [True] * count
