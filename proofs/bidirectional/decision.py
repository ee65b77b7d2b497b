"""Whether a schedule exists that ends by a target.

With any weights on the machines, such a schedule wastes at most the weighted sum of the target
less each load. That allowance is split in two. The search keeps every tail within the one part, and
then grows the heads within the other. The first head of a schedule that exceeds its part has a tail
that was kept, so looking up those heads misses nothing.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from blockshop.instances.arrays import NEVER, IntArray
from blockshop.proofs.bidirectional.labels import Packing
from blockshop.proofs.bidirectional.layers import Layer, Match, best_match
from blockshop.proofs.bidirectional.space import Direction, StateSpace
from blockshop.proofs.bidirectional.sweep import Means, Question, Sweep
from blockshop.proofs.bidirectional.tally import Tally
from blockshop.schedules.schedule import Schedule


class Decision:
    """One search for a `question` in a `space`, within the `means`.

    Attributes:
        bound: Once `schedules` has run out, no schedule ends before this.
        tallies: Per direction, what the search has then taken.
    """

    def __init__(self, space: StateSpace, question: Question, means: Means) -> None:
        self._space, self._question, self._means = space, question, means
        self._allowance = int(question.weight @ (question.target - space.load))
        self._depth = int(space.moves.sum())
        self._least_tail = np.full(self._depth + 1, NEVER)  # by the depth of the head
        self.bound = question.target + 1
        self.tallies = Tally(0), Tally(0)

    def schedules(self) -> Iterator[Schedule]:
        """Search, and yield schedules that end by the target, if there are any.

        Raises:
            StoppedError: If the means say to stop. Nothing is then proven.
            OutOfMemoryError: Likewise, at the memory cap.
        """
        backward = self._sweep(Direction.BACKWARD)
        tails = {self._depth - depth: kept for depth, kept, _ in backward.layers(keep=True)}
        self._least_tail = backward.least[self._depth :: -1]
        forward = self._sweep(Direction.FORWARD)
        self.tallies = forward.tally, backward.tally

        def tail_bytes() -> int:
            return sum(layer.bytes for layer in tails.values())

        for depth, _, probes in forward.layers(keep=False, other_bytes=tail_bytes):
            match = self._join(probes, tails.pop(depth, Layer()), forward.packing)
            if match and self._question.target - match.spare < self.bound:
                self.bound = self._question.target - match.spare
                yield self._schedule_through(match)

    def _sweep(self, direction: Direction) -> Sweep:
        sweep = partial(Sweep, self._space, direction, self._question, self._means)
        if direction is Direction.FORWARD:
            return sweep(self._question.head_waste, self._allowance - self._least_tail)
        return sweep(self._allowance - self._question.head_waste - 1)

    def _join(self, probes: Layer, tails: Layer, packing: Packing) -> Match | None:
        def match(buckets: tuple[int, int]) -> Match | None:
            self._means.check()
            return best_match(probes.rows(buckets), tails.rows(buckets), packing)

        if not probes.size or not tails.size:
            return None
        matches = filter(None, self._means.map(match, probes.size + tails.size))
        return max(matches, key=lambda each: each.spare, default=None)

    def _schedule_through(self, match: Match) -> Schedule:
        moves = self._space.moves
        tail = self._space.progress(Direction.BACKWARD, match.label[0])
        heads = self._path(Direction.FORWARD, match.probe, moves - tail)
        tails = self._path(Direction.BACKWARD, match.label, tail)
        path = [*heads[::-1], moves - tail, *(moves - each for each in tails)]
        return self._space.schedule([np.flatnonzero(new - old) for old, new in pairwise(path)])

    def _path(self, direction: Direction, row: IntArray, progress: IntArray) -> list[IntArray]:
        """The jobs' progress at each state before the row's, from the last to the first."""
        barred = sum(1 << job for job in np.flatnonzero(progress == 0).tolist())
        is_probe = direction is Direction.FORWARD
        states = self._sweep(direction).states_before(
            row, int(progress.sum()), is_probe=is_probe, barred=barred
        )
        return [self._space.progress(direction, state) for state in states]
