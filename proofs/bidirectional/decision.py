"""Whether a schedule exists that ends by a target.

With any weights on the machines, such a schedule wastes at most the weighted sum of the target
less each load. That allowance is split in two. The search keeps every tail within the one part, and
then grows the heads within the other. The first head of a schedule that exceeds its part has a tail
that was kept, so looking up those heads misses nothing.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from blockshop.instances.arrays import NEVER, IntArray
from blockshop.proofs.bidirectional.labels import Limits, Packing, Successors
from blockshop.proofs.bidirectional.layers import (
    Layer,
    Match,
    Run,
    best_match,
    bucket_ranges,
    runs_by_kind,
    undominated,
)
from blockshop.proofs.bidirectional.space import Direction, StateSpace
from blockshop.schedules.schedule import Schedule

Result = TypeVar("Result")

_ALL = -1  # jobs, as bits
_SUCCESSORS_PER_ROW, _MOST_SUCCESSOR_WORDS = 16, 2**19  # the room for one call of a kernel


class StoppedError(Exception):
    """The search ran out of time or was interrupted."""


class OutOfMemoryError(StoppedError):
    """The search reached its memory cap."""


class Question(NamedTuple):
    """A target, and how to split the search for it. Any weights and split give the same answer.

    Attributes:
        target: The latest end, at least the largest load.
        weight: Per machine, a whole number from 0 up.
        head_waste: The weighted waste up to which heads grow, from 0 up.
        stride: One in this many labels is kept as a sample.
    """

    target: int
    weight: IntArray
    head_waste: int
    stride: int = 1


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


@dataclass
class Tally:
    """What the search in one direction has taken.

    Attributes:
        limit: The weighted waste up to which its labels grow.
        labels: How many have been expanded.
        peak_bytes: The most memory that they have taken.
        sample: Batches of some of them, with the waste of a label in each row.
    """

    limit: int
    labels: int = 0
    peak_bytes: int = 0
    sample: list[IntArray] = field(default_factory=list)


class _Expansion(NamedTuple):
    labels: int
    sample: IntArray
    kept: list[Run]
    successors: list[tuple[int, Run]]
    least: IntArray


class Decision:
    """One search for a `question` in a `space`, within the `means`.

    Attributes:
        bound: Once `schedules` has run out, no schedule ends before this.
        tallies: Per direction, what the search has taken.
    """

    def __init__(self, space: StateSpace, question: Question, means: Means) -> None:
        self._space, self._question, self._means = space, question, means
        self._slack = question.target - space.load
        self._allowance = int(question.weight @ self._slack)
        self._packing = Packing.up_to(self._slack)
        self._depth = int(space.moves.sum())
        self._tails: dict[int, Layer] = {}  # by the depth of the heads that they complete
        self._least_tail = np.full(self._depth + space.most_moved + 1, NEVER)  # likewise
        self._least_tail[self._depth] = 0
        self.bound = question.target + 1
        self.tallies = Tally(question.head_waste), Tally(self._allowance - question.head_waste - 1)

    def schedules(self) -> Iterator[Schedule]:
        """Search, and yield schedules that end by the target, if there are any.

        Raises:
            StoppedError: If the means run out. Nothing is then proven.
        """
        for depth, tails, _ in self._sweep(Direction.BACKWARD, keep=True):
            self._tails[self._depth - depth] = tails
        for depth, _, probes in self._sweep(Direction.FORWARD, keep=False):
            match = self._join(probes, self._tails.pop(depth, Layer()))
            if match and self._question.target - match.spare < self.bound:
                self.bound = self._question.target - match.spare
                yield self._schedule_through(match, depth)

    def _sweep(
        self, direction: Direction, *, keep: bool, jobs: int = _ALL
    ) -> Iterator[tuple[int, Layer, Layer]]:
        """Yield each depth, its labels if asked to `keep` them, and its probes.

        Only the `jobs`, given as bits, may enter.
        """
        pending: dict[int, Layer] = defaultdict(Layer)  # by twice the depth, plus 1 for probes
        root = np.zeros((1, len(self._packing.guards)), np.int64)
        pending[0].add(_single_run(root))
        barred = ~jobs & ((1 << len(self._space.moves)) - 1)
        kept_bytes, tail_bytes = 0, sum(layer.bytes for layer in self._tails.values())
        tally = self.tallies[direction] if jobs == _ALL else Tally(0)
        while pending:
            depth, kept, counted = min(pending) // 2, Layer(), tally.labels
            layer, limits = pending[2 * depth], self._limits(direction, depth)
            task = partial(self._expand, direction, limits, layer, keep, barred)
            for result in self._map(task, layer.size):
                for run in result.kept:
                    kept.add(run)
                for kind, run in result.successors:
                    pending[2 * depth + kind].add(run)
                if direction is Direction.BACKWARD:
                    self._note_tails(self._depth - depth, result.least)
                tally.labels += result.labels
                tally.sample.append(result.sample)
                used = kept_bytes + kept.bytes + sum(each.bytes for each in pending.values())
                tally.peak_bytes = max(tally.peak_bytes, used)
                if used + tail_bytes > self._means.memory:
                    raise OutOfMemoryError
            self._means.on_labels(tally.labels - counted)
            kept_bytes += kept.bytes
            del pending[2 * depth], layer, task
            yield depth, kept, pending.pop(2 * depth + 1, Layer())

    def _note_tails(self, head_depth: int, least: IntArray) -> None:
        for moved in range(1, min(head_depth + 1, len(least))):
            known = self._least_tail[head_depth - moved]
            self._least_tail[head_depth - moved] = min(known, least[moved])

    def _limits(self, direction: Direction, depth: int) -> Limits:
        reached = depth + np.arange(self._space.most_moved + 1)
        limit = self.tallies[direction].limit
        if direction is Direction.FORWARD:
            # A whole schedule is a probe however little it wastes, and meets the empty tail.
            keep = np.where(reached < self._depth, limit, -1)
            probe = self._allowance - self._least_tail[reached]
        else:
            keep = np.full(len(reached), limit)
            probe = np.full(len(reached), -1)
        return Limits(self._packing, self._slack, self._question.weight, keep, probe)

    def _map(self, task: Callable[[tuple[int, int]], Result], size: int) -> Iterable[Result]:
        """Run `task` on the ranges of buckets of a layer with this many rows."""
        ranges = bucket_ranges(size, self._means.threads) if size else []
        is_parallel = len(ranges) > 1 and self._means.threads > 1
        return self._means.pool.map(task, ranges) if is_parallel else map(task, ranges)

    def _expand(
        self,
        direction: Direction,
        limits: Limits,
        layer: Layer,
        keep: bool,
        barred: int,
        buckets: tuple[int, int],
    ) -> _Expansion:
        rows = layer.rows(buckets)
        rows = undominated(rows[rows[:, 0] & barred == 0] if barred else rows, self._packing)
        runs: list[tuple[int, Run]] = []
        least = np.full(self._space.most_moved + 1, NEVER)
        for _, out in self._successors(direction, limits, rows):
            runs.extend(runs_by_kind(out.rows, out.kind))
            least = np.minimum(least, out.least)
        stride, kept = self._question.stride, [_single_run(rows)] if keep and len(rows) else []
        sample = self._packing.unpack(rows[stride // 2 :: stride])
        return _Expansion(len(rows), sample, kept, runs, least)

    def _successors(
        self, direction: Direction, limits: Limits, rows: IntArray
    ) -> Iterator[tuple[IntArray, Successors]]:
        """Yield batches of `rows` with their successors."""
        width = rows.shape[1]
        room = min(_SUCCESSORS_PER_ROW * len(rows) + 64, _MOST_SUCCESSOR_WORDS // width)
        while len(rows):
            if self._means.should_stop():
                raise StoppedError
            kind, parent = np.empty((2, room), np.int64)
            least = np.full(self._space.most_moved + 1, NEVER)
            out = Successors(np.empty((room, width), np.int64), kind, parent, least)
            done, count = self._space.expand(direction, limits, rows, out)
            yield rows[:done], Successors(out.rows[:count], kind[:count], parent[:count], least)
            rows, room = rows[done:], room if done else 2 * room

    def _join(self, probes: Layer, tails: Layer) -> Match | None:
        def match(buckets: tuple[int, int]) -> Match | None:
            if self._means.should_stop():
                raise StoppedError
            return best_match(probes.rows(buckets), tails.rows(buckets), self._packing)

        if not probes.size or not tails.size:
            return None
        matches = filter(None, self._map(match, probes.size + tails.size))
        return max(matches, key=lambda each: each.spare, default=None)

    def _schedule_through(self, match: Match, depth: int) -> Schedule:
        space = self._space
        tail = space.progress(Direction.BACKWARD, match.label[0])
        heads = self._path(Direction.FORWARD, match.probe, 2 * depth + 1, space.moves - tail)
        tails = self._path(Direction.BACKWARD, match.label, 2 * (self._depth - depth), tail)
        path = [*heads[::-1], space.moves - tail, *(space.moves - each for each in tails)]
        return space.schedule([np.flatnonzero(after - before) for before, after in pairwise(path)])

    def _path(
        self, direction: Direction, row: IntArray, key: int, progress: IntArray
    ) -> list[IntArray]:
        """The progress of the jobs at each state that leads to `row`, from the last to the first.

        Labels do not record their parents, which saves memory. A second search among the few jobs
        that have entered finds them.
        """
        jobs = sum(1 << job for job in np.flatnonzero(progress).tolist())
        layers = [(at, kept) for at, kept, _ in self._sweep(direction, keep=True, jobs=jobs)]
        path = []
        for depth, layer in reversed(layers):
            if not layer.size or not 0 < key // 2 - depth <= self._space.most_moved:
                continue
            limits = self._limits(direction, depth)
            for parents, out in self._successors(direction, limits, layer.rows()):
                found = np.flatnonzero(
                    (out.kind == key - 2 * depth) & (out.rows == row).all(axis=1)
                )
                if len(found):
                    row, key = parents[out.parent[found[0]]], 2 * depth
                    path.append(self._space.progress(direction, row[0]))
                    break
        return path


def _single_run(rows: IntArray) -> Run:
    return next(runs_by_kind(rows, np.zeros(len(rows), np.int64)))[1]
