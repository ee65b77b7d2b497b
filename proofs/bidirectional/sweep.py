"""The search in one direction: labels grow layer by layer, up to a limit on their waste."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from blockshop.instances.arrays import NEVER, IntArray
from blockshop.proofs.bidirectional.labels import Limits, Packing, Successors
from blockshop.proofs.bidirectional.layers import (
    Layer,
    Run,
    bucket_ranges,
    run_of,
    runs_by_kind,
    undominated,
)
from blockshop.proofs.bidirectional.space import Direction, StateSpace
from blockshop.proofs.bidirectional.tally import Tally

Result = TypeVar("Result")

_SUCCESSORS_PER_ROW, _MOST_SUCCESSOR_WORDS = 16, 2**19  # the room for one call of a kernel


class StoppedError(Exception):
    """The search ran out of time or was interrupted."""


class OutOfMemoryError(Exception):
    """The search reached its memory cap."""


class Question(NamedTuple):
    """A target, and how to split the search for it. Any weights and split give the same answer.

    Attributes:
        target: The latest end, at least the largest load.
        weight: Per machine, a whole number from 0 up.
        head_waste: The weighted waste up to which heads grow, from 0 up.
    """

    target: int
    weight: IntArray
    head_waste: int


@dataclass(frozen=True)
class Means:
    """What the search may use.

    Attributes:
        pool: Runs the tasks of large layers.
        threads: The size of the pool.
        memory: The most bytes of labels.
        should_stop: Called from any thread, between kernels.
        on_labels: Told how many labels each layer had.
    """

    pool: Executor
    threads: int
    memory: float
    should_stop: Callable[[], bool]
    on_labels: Callable[[int], object]

    def check(self) -> None:
        """Raise `StoppedError` if the search should stop."""
        if self.should_stop():
            raise StoppedError

    def map(self, task: Callable[[tuple[int, int]], Result], size: int) -> Iterable[Result]:
        """Run `task` on the ranges of buckets of a layer of `size` rows, and keep their order."""
        ranges = bucket_ranges(size, self.threads) if size else []
        is_parallel = len(ranges) > 1 and self.threads > 1
        return self.pool.map(task, ranges) if is_parallel else map(task, ranges)


class _Expansion(NamedTuple):
    labels: int
    sample: IntArray
    kept: list[Run]
    successors: list[tuple[int, Run]]
    least: IntArray


class Sweep:
    """One pass over the layers.

    Args:
        space: The states and moves.
        direction: From which end.
        question: The target and the weights.
        means: What the pass may use.
        limit: The weighted waste up to which labels grow.
        probe_limit: Per depth, the waste up to which a label beyond the limit becomes a probe.

    Attributes:
        packing: The layout of the rows, which is the same in both directions.
        tally: What the pass has taken so far.
        least: Per depth, the least weighted waste of a label; `NEVER` if there is none.
    """

    def __init__(
        self,
        space: StateSpace,
        direction: Direction,
        question: Question,
        means: Means,
        limit: int,
        probe_limit: IntArray | None = None,
    ) -> None:
        self._space, self._direction = space, direction
        self._question, self._means = question, means
        depth, self._slack = int(space.moves.sum()), question.target - space.load
        self._keep = np.full(depth + 1 + space.most_moved, limit)
        self._probe = np.full_like(self._keep, -1)
        if probe_limit is not None:
            # A whole schedule is a probe however little it wastes, and meets the empty tail.
            self._keep[depth], self._probe[: depth + 1] = -1, probe_limit
        self.packing, self.tally = Packing.up_to(self._slack), Tally(limit)
        self.least = np.full_like(self._keep, NEVER)
        self.least[0] = 0
        self._spare_bytes = means.memory

    def layers(
        self, *, keep: bool, barred: int = 0, other_bytes: Callable[[], int] = int
    ) -> Iterator[tuple[int, Layer, Layer]]:
        """Yield each depth with its labels and its probes.

        Args:
            keep: Whether the labels are wanted. If not, their layers are empty.
            barred: Jobs that may not enter, as bits.
            other_bytes: Says how much of the memory is taken outside this pass.
        """
        pending: dict[int, Layer] = defaultdict(Layer)  # by twice the depth, plus 1 for probes
        pending[0].add(run_of(np.zeros((1, len(self.packing.guards)), np.int64)))
        tally, kept_bytes = self.tally, 0
        while pending:
            depth, kept, counted = min(pending) // 2, Layer(), tally.labels
            task = partial(self._expand, depth, pending[2 * depth], keep, barred)
            tally.expect(pending[2 * depth].size)
            room = self._means.memory - other_bytes()
            self._spare_bytes = room - kept_bytes - _bytes_of(pending.values())
            for result in self._means.map(task, pending[2 * depth].size):
                for run in result.kept:
                    kept.add(run)
                for kind, run in result.successors:
                    pending[2 * depth + kind].add(run)
                reached = self.least[depth : depth + len(result.least)]
                np.minimum(reached, result.least, out=reached)
                tally.labels += result.labels
                tally.sample.append(result.sample)
                used = kept_bytes + kept.bytes + _bytes_of(pending.values())
                tally.peak_bytes = max(tally.peak_bytes, used)
                self._spare_bytes = room - used
                self._require_room(0)
            self._means.on_labels(tally.labels - counted)
            kept_bytes += kept.bytes
            del pending[2 * depth], task
            yield depth, kept, pending.pop(2 * depth + 1, Layer())

    def states_before(self, row: IntArray, depth: int, *, is_probe: bool, barred: int) -> list[int]:
        """The states on a path to the `row` at this `depth`, from the last to the empty shop.

        Labels do not record their parents, which saves memory. This pass finds them again. It is
        small, because the jobs that have not entered are `barred`.
        """
        layers = [(at, kept) for at, kept, _ in self.layers(keep=True, barred=barred) if kept.size]
        states = []
        for at, layer in reversed(layers):
            if not 0 < depth - at <= self._space.most_moved:
                continue
            for parents, out in self._successors(at, layer.rows()):
                is_same = (out.kind == 2 * (depth - at) + is_probe) & (out.rows == row).all(axis=1)
                if is_same.any():
                    row, depth, is_probe = parents[out.parent[is_same.argmax()]], at, False
                    states.append(int(row[0]))
                    break
        return states

    def _expand(
        self, depth: int, layer: Layer, keep: bool, barred: int, buckets: tuple[int, int]
    ) -> _Expansion:
        rows, stride = layer.rows(buckets), self.tally.stride
        rows = undominated(rows[rows[:, 0] & barred == 0] if barred else rows, self.packing)
        runs: list[tuple[int, Run]] = []
        least, made = np.full(self._space.most_moved + 1, NEVER), 0
        for _, out in self._successors(depth, rows):
            made += out.rows.nbytes
            self._require_room(made * self._means.threads)  # the other threads make as much
            runs.extend(runs_by_kind(out.rows, out.kind))
            least = np.minimum(least, out.least)
        sample = self.packing.unpack(rows[stride // 2 :: stride])
        kept = [run_of(rows)] if keep and len(rows) else []
        return _Expansion(len(rows), sample, kept, runs, least)

    def _require_room(self, size: int) -> None:
        if size > self._spare_bytes:
            raise OutOfMemoryError

    def _successors(self, depth: int, rows: IntArray) -> Iterator[tuple[IntArray, Successors]]:
        """Yield batches of the rows with their successors."""
        keep, probe, width = self._keep[depth:], self._probe[depth:], rows.shape[1]
        limits = Limits(self.packing, self._slack, self._question.weight, keep, probe)
        room = min(_SUCCESSORS_PER_ROW * len(rows) + 64, _MOST_SUCCESSOR_WORDS // width + 1)
        while len(rows):
            self._means.check()
            kind, parent = np.empty((2, room), np.int64)
            least = np.full(self._space.most_moved + 1, NEVER)
            out = Successors(np.empty((room, width), np.int64), kind, parent, least)
            done, count = self._space.expand(self._direction, limits, rows, out)
            yield rows[:done], Successors(out.rows[:count], kind[:count], parent[:count], least)
            rows, room = rows[done:], room if done else 2 * room


def _bytes_of(layers: Iterable[Layer]) -> int:
    return sum(layer.bytes for layer in layers)
