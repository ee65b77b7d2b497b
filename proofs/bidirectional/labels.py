"""Labels, packed into rows of 63-bit words.

A label is a partial schedule: a state, which says how far each job has come, and each machine's
waste, the time that it has spent idle or blocked. The state is the first word of a row. The wastes
follow in fields with a spare bit above each, so that one subtraction compares a whole word.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline
from blockshop.instances.arrays import IntArray
from blockshop.proofs.bidirectional.scope import WORD_BITS


class Packing(NamedTuple):
    """Where each machine's waste lies in a row.

    Attributes:
        word: Per machine, the index of its word.
        shift: Per machine, the lowest bit of its field.
        mask: Per machine, the largest value of its field.
        guards: Per word, the spare bits.
    """

    word: IntArray
    shift: IntArray
    mask: IntArray
    guards: IntArray

    @classmethod
    def up_to(cls, largest: IntArray) -> "Packing":
        """The narrowest packing for wastes from 0 to `largest`, which has a value per machine."""
        fields, guards, shift = [], [0, 0], 0
        for value in largest.tolist():
            bits = value.bit_length()
            if shift + bits >= WORD_BITS:
                guards.append(0)
                shift = 0
            fields.append((len(guards) - 1, shift, 2**bits - 1))
            guards[-1] |= 1 << (shift + bits)
            shift += bits + 1
        word, shifts, mask = np.array(fields, np.int64).T.copy()
        return cls(word, shifts, mask, np.array(guards, np.int64))

    def unpack(self, rows: IntArray) -> IntArray:
        """The waste in `rows`, by row and machine."""
        return rows[:, self.word] >> self.shift & self.mask


class Limits(NamedTuple):
    """Which successors of one layer are wanted.

    Attributes:
        packing: How to read and write rows.
        slack: Per machine, the most that it may waste in a whole schedule.
        weight: Per machine, its weight in the total waste.
        keep: Per number of jobs that move, the total waste up to which a label is kept.
        probe: Likewise, the total up to which a label that is not kept becomes a probe.
    """

    packing: Packing
    slack: IntArray
    weight: IntArray
    keep: IntArray
    probe: IntArray


class Successors(NamedTuple):
    """Room for the labels and probes that an expansion makes.

    A probe asks for a label of the other direction: it holds that label's state, and the waste
    that is left for it.

    Attributes:
        rows: The labels and probes.
        kind: Per row, twice the number of jobs that moved, plus one for a probe.
        parent: Per row, the index of the row that it came from.
        least: Per number of jobs that moved, the least total waste of a kept label.
    """

    rows: IntArray
    kind: IntArray
    parent: IntArray
    least: IntArray


@inline
def waste_of(packing: Packing, rows: IntArray, row: int, machine: int) -> int:
    """One field of a row."""
    word = rows[row, np.uint64(packing.word[machine])]
    return word >> packing.shift[machine] & packing.mask[machine]


@inline
def nowhere_more(guards: IntArray, rows: IntArray, row: int, others: IntArray, other: int) -> bool:
    """Whether no field of `rows[row]` exceeds that of `others[other]`."""
    for word in range(1, len(guards)):
        if ((others[other, word] | guards[word]) - rows[row, word]) & guards[word] != guards[word]:
            return False
    return True


@inline
def emit(
    limits: Limits, out: Successors, count: int, waste: IntArray, move: tuple[int, int, int, int]
) -> int:
    """Write a successor as a label or a probe, if it is wanted, and return the new count.

    Args:
        limits: What is wanted.
        out: Where to write. It must have room for one more row.
        count: The rows written so far.
        waste: Per machine, the successor's waste.
        move: The parent's row, the number of jobs that moved, the successor's state, and the same
            state as the other direction sees it.
    """
    parent, moved, state, mirrored = move
    total = excess = 0
    for machine in range(len(waste)):
        total += limits.weight[machine] * waste[machine]
        excess = max(excess, waste[machine] - limits.slack[machine])
    is_probe = total > limits.keep[moved]
    if excess or (is_probe and total > limits.probe[moved]):
        return count
    if not is_probe:
        out.least[moved] = min(out.least[moved], total)
    out.kind[count], out.parent[count] = 2 * moved + is_probe, parent
    out.rows[count, 0] = mirrored if is_probe else state
    packing, word, bits = limits.packing, 0, 0
    for machine in range(len(waste)):
        value = limits.slack[machine] - waste[machine] if is_probe else waste[machine]
        bits = bits * (packing.word[machine] == word) | value << packing.shift[machine]
        word = packing.word[machine]
        out.rows[count, np.uint64(word)] = bits
    return count + 1
