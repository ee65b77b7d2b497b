from dataclasses import replace

import pytest

from blockshop.planning.replanning.matching import EarlierPlan
from blockshop.planning.replanning.units import with_planned_units
from support.replanning import plan_of, plant


@pytest.mark.parametrize(
    ("other", "is_guess", "unit"),
    [("T1 0 10", True, "T2"), ("T1 0 10", False, "T1"), ("T2 0 10", True, "T1")],
)
def test_a_guessed_unit_gives_way_to_the_planned_one_if_that_was_free(other, is_guess, unit):
    shop = plant(
        dict.fromkeys("AB", "T1 10 T2 10"), now=12, A1={"fixed_start": 2, "fixed_machine": "T1"}
    )
    shop = replace(shop, groups=("T", "T"), guessed_machines=frozenset([0] * is_guess))
    shop = with_planned_units(shop, EarlierPlan.of(shop, plan_of(A="T2 10 20", B=other)))
    assert shop.machines[shop.machine[shop.fixed_option[0]]] == unit
