"""A first split of the allowance, from tiny searches in each direction.

The two ends of a shop can differ widely. On a line whose first machine is the busiest, every tail
wastes much of that machine's time and no head does.
"""

from bisect import bisect_right
from dataclasses import replace
from typing import NamedTuple

from blockshop.proofs.bidirectional.forecast import first_weights
from blockshop.proofs.bidirectional.space import Direction, StateSpace
from blockshop.proofs.bidirectional.sweep import Means, OutOfMemoryError, Question, Sweep

# Of a tiny search. The bytes also end a layer whose labels have hundreds of successors each.
_LABELS, _BYTES = 1000, 2**21
_PARTS = 127  # of the allowance


class Pilot(NamedTuple):
    """A `question` with an even split, and whether it `is_tiny`."""

    question: Question
    is_tiny: bool


def pilot(space: StateSpace, target: int, means: Means) -> Pilot:
    """Give each direction the waste that a tiny search covers, and half of the rest.

    Args:
        space: The states and moves.
        target: The latest end, at least the largest load.
        means: What the tiny searches may use.
    """
    means = replace(means, memory=min(means.memory, _BYTES))
    question = Question(target, first_weights(space.load), 0)
    allowance = int(question.weight @ (target - space.load))

    def covered(direction: Direction) -> int:
        def is_large(parts: int) -> bool:
            sweep = Sweep(space, direction, question, means, allowance * parts // _PARTS)
            try:
                return any(sweep.tally.labels > _LABELS for _ in sweep.layers(keep=False))
            except OutOfMemoryError:
                return True

        return allowance * bisect_right(range(1, _PARTS + 1), False, key=is_large) // _PARTS

    heads, tails = map(covered, Direction)
    rest = allowance - heads - tails
    return Pilot(question._replace(head_waste=heads + rest // 2), is_tiny=rest <= 0)
