"""The method `position-model`."""

import pytest

from blockshop import InputError, mixed_flow_shop, solve
from support.flow_shops import drawn_line, least, line_shop, random_line


def run(shop, time_limit=60, **settings):
    return solve(shop, method="position-model", workers=1, time_limit=time_limit, **settings)


@pytest.mark.parametrize("draw", [drawn_line, random_line])
@pytest.mark.parametrize("seed", range(12))
def test_it_proves_the_best_order(draw, seed):
    shop = draw(seed, 5, 1 + seed % 6)
    result = run(shop)
    assert (result.status, result.value) == ("optimal", least(shop, "makespan"))


def test_the_papers_line_of_five_jobs():
    times = [(1, 1, 2, 1, 2), (1, 3, 2, 2, 1), (1, 1, 2, 2, 1), (2, 2, 1, 1, 1), (2, 2, 1, 2, 1)]
    shop = line_shop(times, "rcb,rsb,rcb*,none")
    best = run(shop)
    assert best.value == best.lower_bound == least(shop, "makespan")
    assert run(shop, start=best).status == "optimal"


def test_its_bound_does_not_hold_where_jobs_may_overtake():
    shop = line_shop([(4, 1, 1, 4), (1, 4, 4, 1)]).with_rules(permutation=False)
    result = run(shop)
    assert (result.value, result.status) == (14, "feasible")
    assert result.lower_bound <= solve(shop, method="exact", workers=1).value == 12


def test_no_time_still_gives_a_schedule():
    assert run(mixed_flow_shop(20, 5), time_limit=0).status == "feasible"


def test_a_large_line_is_refused():
    with pytest.raises(InputError, match="jobs squared times machines"):
        run(mixed_flow_shop(800, 1))
