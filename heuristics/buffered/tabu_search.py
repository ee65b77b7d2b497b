"""The memory that the tabu kernel needs for one window."""

import numpy as np

from blockshop.heuristics.buffered.network import load, network_of
from blockshop.heuristics.buffered.pool import Solution
from blockshop.heuristics.buffered.tabu_kernel import (
    ARC_TABLE_SIZE,
    NO_MOVE,
    Move,
    Tabu,
    TabuState,
    search,
)
from blockshop.heuristics.kernels.randomness import RandomState
from blockshop.heuristics.kernels.records import columns, integers
from blockshop.heuristics.windows.building import Window
from blockshop.heuristics.windows.cutting import Shop
from blockshop.instances.arrays import IntArray
from blockshop.instances.features import Feature
from blockshop.schedules.schedule import Schedule


class TabuSearch:
    """Shortens the longest path of a `window` of `shop`. `load_weight` prices machine loads."""

    def __init__(self, shop: Shop, window: Window, random: RandomState, load_weight: float) -> None:
        self.network = network_of(window, has_lags(shop))
        steps = self.network.num_steps
        self._tabu = Tabu(
            state=TabuState.zeros(1),
            choices=Move.zeros(2),
            path=integers(steps),
            arc_expiry=integers(ARC_TABLE_SIZE),
            option_expiry=integers(len(window.options)),
            load=integers(self.network.num_machines),
            best_option=integers(steps),
            best_sequence=integers(steps),
            random=random,
            has_changeovers=any(shop.instance.changeovers),
        )
        self._state = self._tabu.state[0]
        self._begin(load_weight)

    def restart(self, option: IntArray, sequence: IntArray, load_weight: float) -> None:
        """Start anew from each step's `option` and the order `sequence`."""
        load(self.network, option, sequence)
        self._begin(load_weight)

    def _begin(self, load_weight: float) -> None:
        chosen, loads = columns(self.network.options)[self.network.option], self._tabu.load
        loads[:] = np.bincount(chosen.machine, chosen.duration, len(loads))
        self._state.top_load = max(1, loads.max())
        self._state.best, self._state.load_weight = NO_MOVE, load_weight

    def run(self, iterations: int) -> bool:
        """Return whether the best since the restart has improved."""
        before = int(self._state.best)
        search(self.network, self._tabu, iterations)
        return bool(self._state.best < before)

    @property
    def stale_iterations(self) -> int:
        """The iterations since the last improvement."""
        return int(self._state.iteration - self._state.best_iteration)

    @property
    def best(self) -> Solution:
        """The best solution since the restart."""
        option = self._tabu.best_option.copy()
        machine = columns(self.network.options).machine[option].astype(np.int64)
        value, load_weight = int(self._state.best), float(self._state.load_weight)
        return Solution(value, option, self._tabu.best_sequence.copy(), machine, load_weight)


def has_lags(shop: Shop) -> bool:
    """Whether anything but durations lengthens the paths of `shop`."""
    return bool(shop.instance.features & {Feature.SETUPS, Feature.MIN_WAITS, Feature.STEP_RELEASES})


def timed_schedule(shop: Shop, whole: Window, option: IntArray, sequence: IntArray) -> Schedule:
    """The schedule with each step's `option` and the order `sequence`, timed on `whole`."""
    timing = shop.timing(whole, option, sequence)
    assert timing is not None, "moves keep the graph acyclic"
    return timing.schedule
