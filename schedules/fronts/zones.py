"""Where a front may still have points (the local upper bounds of Klamroth et al. 2015)."""

from collections.abc import Iterable, Sequence

import numpy as np

from blockshop.instances.arrays import IntArray

UNBOUNDED = 2**62


def open_zones(points: Iterable[Sequence[int]], dimensions: int) -> IntArray:
    """Corners such that a new non-dominated point is strictly below one of them."""
    corners = np.full((1, dimensions), UNBOUNDED)
    for point in points:
        hit = (corners > point).all(axis=1)
        cut = np.where(np.eye(dimensions, dtype=bool), point, corners[hit][:, None, :])
        cut = np.unique(cut.reshape(-1, dimensions), axis=0)
        corners = np.concatenate([corners[~hit], cut])
        covering = (cut[:, None, :] <= corners[None, :, :]).all(axis=2).sum(axis=1)
        corners = corners[np.concatenate([np.ones((~hit).sum(), dtype=bool), covering == 1])]
    return corners
