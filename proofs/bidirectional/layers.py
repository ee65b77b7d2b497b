"""Layers of labels, stored by the hash of their states.

Labels of one state share a bucket. A range of buckets is thus a task of its own, which one thread
can work through within its cache.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.proofs.bidirectional.labels import Packing, nowhere_more, waste_of

Indexes: TypeAlias = NDArray[np.int32]

_BUCKET_BITS = 10
BUCKETS = 2**_BUCKET_BITS
_TASK_ROWS, _LEAST_TASK_ROWS = 2**15, 2**10
_MOST_TASKS = 128  # each task reads a piece of every run, and makes new runs
_NONE = -1


class Run(NamedTuple):
    """Rows in the order of their buckets; bucket b lies from `starts[b]` to `starts[b + 1]`."""

    rows: IntArray
    starts: Indexes


class Match(NamedTuple):
    """A probe and a label that fits it, with the time that the two leave to spare."""

    spare: int
    probe: IntArray
    label: IntArray


class Layer:
    """The rows at one depth of the search. It knows its `size` in rows and in `bytes`."""

    def __init__(self) -> None:
        self._runs: list[Run] = []
        self.size = self.bytes = 0

    def add(self, run: Run) -> None:
        """Take in the rows of `run`."""
        self._runs.append(run)
        self.size += len(run.rows)
        self.bytes += run.rows.nbytes + run.starts.nbytes

    def rows(self, buckets: tuple[int, int] = (0, BUCKETS)) -> IntArray:
        """The rows of the `buckets` from the first up to the second. The layer must have some."""
        begin, end = buckets
        return np.concatenate([rows[starts[begin] : starts[end]] for rows, starts in self._runs])


def bucket_ranges(size: int, threads: int) -> list[tuple[int, int]]:
    """Split a layer of `size` rows into tasks for this many `threads`."""
    tasks = max(min(size // _TASK_ROWS, _MOST_TASKS), min(size // _LEAST_TASK_ROWS, 2 * threads), 1)
    return list(pairwise(BUCKETS * task // tasks for task in range(tasks + 1)))


def runs_by_kind(rows: IntArray, kind: IntArray) -> Iterator[tuple[int, Run]]:
    """Sort `rows` into one run for each `kind`, a small number per row."""
    kinds = int(kind.max(initial=0)) + 1
    starts, ordered = np.zeros(kinds * BUCKETS + 2, np.int32), np.empty_like(rows)
    _sort_by_bucket(rows, kind, starts, ordered)
    for each, (begin, end) in enumerate(pairwise(starts[::BUCKETS].tolist())):
        if begin < end:
            # Copies, because the runs are freed at different times.
            own_starts = starts[each * BUCKETS : (each + 1) * BUCKETS + 1] - np.int32(begin)
            yield each, Run(ordered[begin:end].copy(), own_starts)


def run_of(rows: IntArray) -> Run:
    """Sort `rows`, of which there must be some, into one run."""
    return next(runs_by_kind(rows, np.zeros(len(rows), np.int64)))[1]


def undominated(rows: IntArray, packing: Packing) -> IntArray:
    """`rows` without those that another of their state equals or beats on every machine."""
    kept = np.empty_like(rows)
    return kept[: _drop_dominated(rows, packing.guards, *_index_for(rows), kept)]


def best_match(probes: IntArray, labels: IntArray, packing: Packing) -> Match | None:
    """Among the `labels` that fit one of the `probes`, that with the most time to spare."""
    spare, probe, label = _match(probes, labels, packing, *_index_for(labels))
    return None if spare == _NONE else Match(spare, probes[probe].copy(), labels[label].copy())


def _index_for(rows: IntArray) -> tuple[Indexes, Indexes]:
    """An empty hash table, at most half full later, and a link for each row."""
    return np.full(2 << len(rows).bit_length(), _NONE, np.int32), np.empty(len(rows), np.int32)


@inline
def _hash(state: int) -> np.uint64:
    bits = np.uint64(state) * np.uint64(0x9E3779B97F4A7C15)
    return (bits ^ bits >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)


@inline
def _bucket(state: int) -> int:
    return int(np.int64(_hash(state) >> np.uint64(64 - _BUCKET_BITS)))


@kernel
def _sort_by_bucket(rows: IntArray, kind: IntArray, starts: Indexes, ordered: IntArray) -> None:
    """A counting sort. `starts` comes in as zeros."""
    for row in range(len(rows)):
        starts[np.uint64(kind[row] * BUCKETS + _bucket(rows[row, 0]) + 2)] += 1
    for index in range(1, len(starts)):
        starts[index] += starts[index - 1]
    for row in range(len(rows)):
        cursor = np.uint64(kind[row] * BUCKETS + _bucket(rows[row, 0]) + 1)
        _copy_row(rows, row, ordered, starts[cursor])
        starts[cursor] += 1


@inline
def _copy_row(source: IntArray, row: int, target: IntArray, place: int) -> None:
    for word in range(source.shape[1]):
        target[place, word] = source[row, word]


@inline
def _cell(rows: IntArray, table: Indexes, state: int) -> int:
    """The cell of `table` that holds a row of this state, or else the empty one for it."""
    cell = int(np.int64(_hash(state) >> np.uint64(24))) & (len(table) - 1)
    while table[cell] != _NONE and rows[table[cell], 0] != state:
        cell = (cell + 1) & (len(table) - 1)
    return cell


@inner
def _link(rows: IntArray, table: Indexes, link: Indexes) -> None:
    """Chain the rows of each state, starting from its cell."""
    for row in range(len(rows)):
        cell = _cell(rows, table, rows[row, 0])
        link[row], table[cell] = table[cell], row


@kernel
def _drop_dominated(
    rows: IntArray, guards: IntArray, table: Indexes, link: Indexes, kept: IntArray
) -> int:
    _link(rows, table, link)
    chains = count = 0
    for cell in range(len(table)):  # without a branch, which would be unpredictable
        first = table[cell]
        table[chains] = first
        chains += first != _NONE
    for chain in range(chains):
        row, begin = table[chain], count
        while row != _NONE:
            other = begin
            while other < count and not nowhere_more(guards, kept, other, rows, row):
                if nowhere_more(guards, rows, row, kept, other):
                    count -= 1
                    _copy_row(kept, count, kept, other)
                else:
                    other += 1
            if other == count:
                _copy_row(rows, row, kept, count)
                count += 1
            row = link[row]
    return count


@kernel
def _match(
    probes: IntArray, labels: IntArray, packing: Packing, table: Indexes, link: Indexes
) -> tuple[int, int, int]:
    _link(labels, table, link)
    most = best_probe = best_label = _NONE
    for probe in range(len(probes)):
        label = table[_cell(labels, table, probes[probe, 0])]
        while label != _NONE:
            if nowhere_more(packing.guards, labels, label, probes, probe):
                spare = NEVER
                for machine in range(len(packing.word)):
                    room = waste_of(packing, probes, probe, machine)
                    spare = min(spare, room - waste_of(packing, labels, label, machine))
                if spare > most:
                    most, best_probe, best_label = spare, probe, label
            label = link[label]
    return most, best_probe, best_label
