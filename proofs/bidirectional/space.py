"""What the search needs to know of a kind of shop."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Protocol

from blockshop.instances.arrays import IntArray
from blockshop.proofs.bidirectional.labels import Limits, Successors
from blockshop.schedules.schedule import Schedule


class Direction(IntEnum):
    """Heads grow forward from the start of a schedule, and tails backward from its end."""

    FORWARD = 0
    BACKWARD = 1


class StateSpace(Protocol):
    """States and the moves between them, in both directions.

    State 0 is the empty shop. Bit j of a state says that job j has entered. The depth of a state
    is the number of moves that its jobs have made, and no move lowers the waste of any machine.

    Attributes:
        load: Per machine, the least time for which it is held.
        moves: Per job, the number of moves that it makes.
        most_moved: The most jobs that move at once.
    """

    load: IntArray
    moves: IntArray
    most_moved: int

    def expand(
        self, direction: Direction, limits: Limits, rows: IntArray, out: Successors
    ) -> tuple[int, int]:
        """Write the successors of as many `rows` as `out` has room for, within the `limits`.

        Returns:
            The number of rows that were expanded, and that of their successors.
        """

    def progress(self, direction: Direction, state: int) -> IntArray:
        """Per job, the moves that it has made in this `direction` to reach `state`."""

    def schedule(self, moves: Sequence[IntArray]) -> Schedule:
        """The earliest schedule with these `moves`, each given as the jobs that make it."""
