"""Replanning leaves out the work that a large shop has no time for."""

from itertools import count

from blockshop import replan, save
from blockshop.formats.plans import json_reader
from blockshop.heuristics import clock
from blockshop.hybrid import solving
from support.results import quick_result
from support.shops import shop_of


def test_without_time_neither_the_old_shop_nor_a_fresh_plan_is_built(tmp_path, monkeypatch):
    shop = shop_of([("A", 2), ("B", 3)], [("B", 4), ("A", 1)], [("A", 5)])
    earlier, built = quick_result(shop), []
    save(earlier, tmp_path / "plan.json")
    monkeypatch.setattr(solving, "quick_schedule", lambda *_: built.append("plan"))
    monkeypatch.setattr(json_reader, "instance_from_document", lambda *_: built.append("shop"))
    result = replan(shop, tmp_path / "plan.json", 1, time_limit=0)
    assert (result.schedule.operations, built) == (earlier.schedule.operations, [])


def test_once_the_time_is_up_new_work_goes_behind_the_old(monkeypatch):
    routes, seconds = [[("A", 2), ("B", 9)], [("B", 1), ("A", 9)]], count(step=10)
    earlier = quick_result(shop_of(*routes))
    monkeypatch.setattr(clock.Clock, "now", lambda _: next(seconds))
    monkeypatch.setattr("blockshop.heuristics.general.reinsertion.repair.repair", lambda *_: 1 / 0)
    result = replan(shop_of(*routes, [("B", 1)]), earlier, 0, time_limit=2)
    assert result.schedule.operations[-1].start == 11
