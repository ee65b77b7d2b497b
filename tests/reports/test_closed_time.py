"""Reports of plans that span far more time, or far more places, than they have steps."""

import tracemalloc

import pytest

from blockshop import Builder, Schedule, save
from blockshop.reports import closed_time
from blockshop.reports.analysis import machine_loads
from blockshop.reports.flow import chart_rows
from blockshop.reports.timeline import Timeline
from support.results import result_of


def far_apart(days):
    """Two steps of an hour, each with a set-up, on a machine that is open for half of each day."""
    shop = Builder(unit="hours", origin="2027-01-04")
    shop.add_closed_period("X", 12, 24, every=24)
    shop.add_job(due=0).add_step({"X": 1}, setup=1)
    shop.add_job(due=0).add_step({"X": 1}, setup=1200)
    return Schedule(shop.build(), [0, 1], [1, 24 * days])


def test_a_quiet_stretch_changes_no_figure(monkeypatch):
    found = machine_loads(Timeline(far_apart(20_000)))
    monkeypatch.setattr(closed_time, "_ALWAYS_LISTED", 10**9)
    assert found == machine_loads(Timeline(far_apart(20_000)))


@pytest.mark.parametrize("suffix", [".html", ".xlsx", ".svg"])
def test_a_plan_that_spans_millennia_makes_a_small_report(tmp_path, suffix):
    save(result_of(far_apart(2_000_000)), tmp_path / f"plan{suffix}")
    assert (tmp_path / f"plan{suffix}").stat().st_size < 200_000


def test_the_rows_of_a_chart_take_room_in_proportion_to_a_buffer():
    shop, places = Builder(), [f"place {k}" for k in range(2000)]
    for place in places:
        shop.add_machine(place, blocking="rsb", group="buffer", buffer=True)
    job = shop.add_job()
    for machines in ({"X": 1}, dict.fromkeys(places, 0), {"Y": 1}):
        job.add_step(machines)
    instance = shop.build()
    tracemalloc.start()
    rows = chart_rows(instance)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert [row.name for row in rows] == ["X", "buffer", "Y"]
    assert peak < 4000 * len(places)
