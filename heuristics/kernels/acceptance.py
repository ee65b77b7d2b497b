"""The acceptance rule of simulated annealing, for kernels."""

import numpy as np

from blockshop.heuristics.kernels.compiling import inline
from blockshop.heuristics.kernels.costs import Costs
from blockshop.heuristics.kernels.randomness import RandomState, random_share


@inline
def acceptance_bound(current: float, temperature: float, random: RandomState) -> float:
    """Draw the cost below which the next schedule replaces one of cost `current`.

    This is the Metropolis rule at `temperature`. Drawing before the move lets a search abandon
    the move as soon as it reaches the bound.
    """
    return float(current - temperature * np.log(random_share(random)))


@inline
def accept_cost(costs: Costs, cost: float) -> bool:
    """Make `cost` the current one in `costs`. Return whether it is the best so far."""
    is_best = cost < costs.best
    costs.current, costs.best = cost, min(cost, costs.best)
    return bool(is_best)
