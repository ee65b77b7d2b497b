"""The general search on plants, where the checker and brute force judge it."""

import pytest

from blockshop import NoScheduleError, solve
from blockshop.heuristics.general import search
from blockshop.schedules.checker import find_faults
from support.shops import OBJECTIVES, PLANT_FEATURES, random_plant

SOFT = [each for each in PLANT_FEATURES if each not in ("limits", "started")]


def searched(shop, objective="makespan", iterations=300, **settings):
    method = "mixed-reinsertion"
    return solve(
        shop, objective=objective, method=method, iterations=iterations, workers=1, **settings
    )


@pytest.mark.parametrize("seed", range(150))
def test_every_offer_passes_the_checker(seed, monkeypatch):
    shop = random_plant(seed, jobs=3 + seed % 12, steps=4, flow=seed % 7 == 0)
    objectives = [*OBJECTIVES, "total-setup"] if shop.has_setups else OBJECTIVES
    monkeypatch.setattr(search, "_WINDOW_JOBS", 3)
    monkeypatch.setattr(search, "_WINDOW_STEPS", 0)
    offers = []
    monkeypatch.setattr(
        "blockshop.heuristics.worker.Worker.offer",
        lambda worker, schedule: offers.append(schedule) or worker.store.offer(schedule),
    )
    try:
        result = searched(shop, objectives[seed % len(objectives)])
    except NoScheduleError as error:
        assert "defect" not in str(error)
        assert not offers
    else:
        assert not find_faults(result.schedule)
    assert not [fault for schedule in offers for fault in find_faults(schedule)]
