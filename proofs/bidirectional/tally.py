"""What the search in one direction has taken, for planning the next."""

from dataclasses import dataclass, field

import numpy as np

from blockshop.instances.arrays import IntArray

_MOST_SAMPLED = 8000


@dataclass
class Tally:
    """Counts, and an even sample of the labels.

    Attributes:
        limit: The weighted waste up to which the labels grow.
        labels: How many have been expanded.
        peak_bytes: The most memory that they have taken.
        sample: Batches of some of them, with the waste of a label in each row.
        stride: One in this many labels is in the sample.
    """

    limit: int
    labels: int = 0
    peak_bytes: int = 0
    sample: list[IntArray] = field(default_factory=list)
    stride: int = 1

    def expect(self, labels: int) -> None:
        """Thin the sample out, so that it stays small with this many more `labels`."""
        while self.labels + labels > _MOST_SAMPLED * self.stride:
            self.sample, self.stride = [np.concatenate(self.sample)[::2]], 2 * self.stride
