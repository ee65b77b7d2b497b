from contextvars import Context

import pytest

from blockshop.heuristics import clock


class Wall:
    """Real time, moved by hand."""

    def __init__(self):
        self.seconds = 100.0

    def __call__(self):
        return self.seconds


@pytest.fixture
def wall(monkeypatch):
    wall = Wall()
    monkeypatch.setattr(clock, "perf_counter", wall)
    with clock.for_run():
        yield wall


def test_it_stands_still_until_the_last_pause_ends(wall):
    clock.current().pause()
    clock.current().pause()
    wall.seconds += 5
    clock.current().resume()
    wall.seconds += 5
    assert clock.now() == 100
    clock.current().resume()
    wall.seconds += 1
    assert clock.now() == 101


@pytest.mark.parametrize(("took", "counted"), [(0.25, 0.25), (3, 1)])
def test_loading_counts_for_at_most_half_the_limit(wall, took, counted):
    with clock.loading(began=100, deadline=102):
        wall.seconds += took
    assert clock.now() == 100 + counted
    wall.seconds += 1
    assert clock.now() == 101 + counted


def test_loading_late_in_a_run_does_not_turn_the_clock_back(wall):
    wall.seconds += 1.5
    with clock.loading(began=100, deadline=102):
        wall.seconds += 1
    assert clock.now() == 101.5


def test_a_pause_holds_only_its_own_run(wall):
    @clock.for_run()
    def time_five_seconds():
        began = clock.now()
        wall.seconds += 5
        return clock.now() - began

    clock.current().pause()
    assert time_five_seconds() == 0  # a part of this run
    assert Context().run(time_five_seconds) == 5
