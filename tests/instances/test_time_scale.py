"""An origin means the same whatever its type, also across a clock change."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

import blockshop
from support.results import quick_result

# The clocks went forward in the night after.
ORIGINS = [
    pd.Timestamp("2027-03-27 12:00", tz="Europe/Berlin"),
    datetime(2027, 3, 27, 12, tzinfo=ZoneInfo("Europe/Berlin")),
    "2027-03-27T12:00+01:00",
]


def shop_from(origin, due=48):
    steps = {"job": "A", "machine": ["Saw", "Mill"], "duration": [20, 10], "due": due}
    return blockshop.read(pd.DataFrame(steps), unit="hours", origin=origin)


@pytest.mark.parametrize("origin", ORIGINS)
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_plan_across_a_clock_change_passes_the_check(tmp_path, origin, suffix):
    shop = shop_from(origin)
    blockshop.save(quick_result(shop), tmp_path / f"plan{suffix}")
    verdict = blockshop.check(shop, tmp_path / f"plan{suffix}")
    assert (verdict.faults, verdict.schedule.objectives["makespan"]) == ((), 30)


@pytest.mark.parametrize("origin", ORIGINS)
def test_the_origins_offset_holds_for_the_whole_plan(origin):
    builder = blockshop.Builder(unit="hours", origin=origin)
    builder.add_job("A").add_step("Saw", 30)
    for shop in (shop_from(origin), builder.build()):
        assert shop.scale.clock_time(30).isoformat() == "2027-03-28T18:00:00+01:00"


@pytest.mark.parametrize("origin", ORIGINS)
@pytest.mark.parametrize(
    ("moment", "hours"),
    [
        (datetime(2027, 3, 28, 12), 24),
        (datetime(2027, 3, 28, 12, tzinfo=ZoneInfo("Europe/Berlin")), 23),
        (pd.Timestamp("2027-03-28 12:00", tz="Europe/Berlin"), 23),
    ],
)
def test_a_date_is_in_that_offset_unless_it_has_its_own(origin, moment, hours):
    shop = shop_from(origin, due=moment)
    assert shop.due[0] == hours
    assert blockshop.replan(shop, quick_result(shop), moment, time_limit=0).instance.now == hours


def test_a_missing_date_is_no_origin():
    with pytest.raises(blockshop.InputError, match="NaT"):
        shop_from(pd.NaT)
