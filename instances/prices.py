"""What the time of each machine is worth when steps have a choice of machines.

These are the dual prices of spreading the work so that the fullest machine has the least. Any
prices give a valid lower bound; better ones give a tighter bound and better choices.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance

_TOP_PRICE = 10_000
_OPTIONS_TIMES_ROUNDS, _LEAST_ROUNDS, _MOST_ROUNDS = 2_000_000, 10, 150
_FIRST_STRIDE, _LAST_STRIDE = 0.3, 0.005


@lru_cache(maxsize=1)
def machine_prices(instance: Instance) -> IntArray:
    """Each round, steps take their cheapest options, and the fuller machines get dearer."""
    machine, first = instance.machine, instance.first_option[:-1]
    rounds = np.clip(_OPTIONS_TIMES_ROUNDS // len(machine), _LEAST_ROUNDS, _MOST_ROUNDS)
    best = price = (np.bincount(machine, minlength=instance.num_machines) > 0).astype(float)
    best_load = 0.0
    for stride in np.geomspace(_FIRST_STRIDE, _LAST_STRIDE, rounds):
        cost = price[machine] * instance.duration
        is_cheapest = cost == np.minimum.reduceat(cost, first)[instance.step_of]
        share = is_cheapest / np.add.reduceat(is_cheapest, first)[instance.step_of]
        load = np.bincount(machine, share * instance.duration, instance.num_machines)
        mean_load = price @ load / price.sum()
        if mean_load > best_load:
            best, best_load = price, mean_load
        price = price * np.exp(stride * np.minimum(load / max(mean_load, 1e-9) - 1, 1))
    return np.round(best / best.max() * _TOP_PRICE).astype(np.int64)


def least_costs(instance: Instance) -> IntArray:
    """Per step, the price times the duration of its cheapest option."""
    return np.minimum.reduceat(_costs(instance), instance.first_option[:-1])


def waste(instance: Instance) -> NDArray[np.float64]:
    """Per option, what it costs more than the step's cheapest, as time on the dearest machine."""
    return (_costs(instance) - least_costs(instance)[instance.step_of]) / _TOP_PRICE


def _costs(instance: Instance) -> IntArray:
    return machine_prices(instance)[instance.machine] * instance.duration
