import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from blockshop import solve
from blockshop.heuristics.windows.cutting import Shop
from blockshop.heuristics.windows.graph import arrange
from support.setups import with_lags
from support.shops import WAITING_RULES, random_shop


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.integers(0, 20), st.integers(1, 20), st.booleans())
def test_a_window_times_its_steps_as_the_whole_shop_does(seed, begin, size, has_lags):
    instance = random_shop(seed, jobs=12, machines=4, steps=6, rules=WAITING_RULES, zeros=False)
    schedule = solve(instance, method="reinsertion", iterations=50, workers=1).schedule
    instance = with_lags(instance, seed) if has_lags else instance
    shop = Shop(instance, np.zeros(instance.num_jobs, np.int64))
    timing = shop.adopt(shop.whole(), schedule)
    window = shop.cut(timing, begin, begin + size + instance.num_machines)
    inside = ~window.earlier[window.steps]
    steps = window.steps[inside]
    assert (window.start[inside] == timing.schedule.start[steps]).all()
    longest = arrange(window.graph, window.graph.order.copy())
    assert (timing.schedule.start + timing.tail)[steps].max() <= longest
    assert longest <= timing.schedule.makespan
