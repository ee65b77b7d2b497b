"""What the terminal and `print` say of a result."""

import pytest

import blockshop
from blockshop.cli.summary import say_summary
from blockshop.hybrid.runtime.checking import checked_bound
from blockshop.instances.time_scale import TimeScale
from blockshop.schedules.objectives import Objective
from blockshop.schedules.results import TieBreaker
from support.replanning import plant

RUN = {"method": "auto", "seed": 0, "seconds": 1.0}


def result_for(objective, weight=1, **more):
    jobs = {"A": {"due": 1, "weight": weight}, "B": {"due": 9}}
    shop = plant({"A": "M 2", "B": "M 3"}, jobs=jobs, unit="hours", origin="2027-03-22 06:00")
    schedule = blockshop.Schedule(shop, [0, 1], [0, 2])
    return blockshop.Result(schedule=schedule, objective=objective, lower_bound=1, **RUN, **more)


def test_weighted_counts_are_marked_and_the_option_for_due_dates_is_named(capsys):
    say_summary(result_for(Objective.MAKESPAN, weight=5))
    out = capsys.readouterr().out
    assert "tardy-jobs 5 (weighted)" in out
    assert "1 of 2 jobs ends late; makespan ignores due dates, --objective total-tardiness," in out


def test_priorities_are_shown_in_order_with_the_first_open_bound(capsys):
    say_summary(result_for(Objective.TARDY_JOBS, tie_breakers=(TieBreaker(Objective.MAKESPAN, 4),)))
    out = capsys.readouterr().out
    assert "tardy-jobs 1, then makespan 5: feasible, lower bound of makespan 4 (auto" in out
    assert ("weighted" in out, "ignores" in out) == (False, False)


def test_results_and_fronts_print_as_one_line():
    result = result_for(Objective.MAKESPAN)
    assert repr(result) == "<Result for 'shop': makespan 5, feasible, lower bound 1 (auto, 1.0 s)>"
    objectives = (Objective.MAKESPAN, Objective.TARDY_JOBS)
    front = blockshop.Front(
        schedules=(result.schedule,) * 50, objectives=objectives, complete=True, **RUN
    )
    assert repr(front).startswith("<Front for 'shop': 50 points of (makespan, tardy-jobs): (5, 1)")
    assert len(repr(front)) < 160


def test_results_and_fronts_become_pandas_tables():
    pytest.importorskip("pandas")
    result = result_for(Objective.MAKESPAN)
    row = result.to_frame().iloc[1]
    assert (row["job"], row["end"], str(row["end_time"])) == ("B", 5, "2027-03-22 11:00:00")
    front = blockshop.Front(schedules=(result.schedule,) * 2, objectives=(), complete=True, **RUN)
    assert front.to_frame().iloc[:, 0].to_dict() == {0: 1, 1: 1, 2: 2, 3: 2}


def test_a_bound_one_tick_short_is_no_proof_even_if_floats_cannot_tell():
    builder = blockshop.Builder(scale=TimeScale(3))
    builder.add_job().add_step("M", 1)
    schedule = blockshop.Schedule(builder.build(), [0], [2**55])
    score = schedule.scores[Objective.MAKESPAN]
    assert checked_bound(score - 1, schedule, Objective.MAKESPAN, "m") < schedule.makespan
    assert checked_bound(score, schedule, Objective.MAKESPAN, "m") == schedule.makespan
    with pytest.raises(blockshop.NoScheduleError, match="a bound above"):
        checked_bound(score + 1, schedule, Objective.MAKESPAN, "m")
