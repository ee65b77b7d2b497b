"""Branch and bound for the best insertion of one job: one slot for each of its steps."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.blocking.slots import NO_WAY, Slot, Slots, next_setup_of
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.costs import CostModel, completion_cost
from blockshop.heuristics.kernels.randomness import RandomState, random_share
from blockshop.heuristics.kernels.records import Index, Record, Table, as_int
from blockshop.heuristics.kernels.setups import Setups, setup_between
from blockshop.heuristics.kernels.sorting import open_branch
from blockshop.heuristics.windows.graph import Graph, apply_options, link_before
from blockshop.heuristics.windows.paths import Paths
from blockshop.instances.arrays import IntArray

_NODES_PER_STEP = 40
_SKIP_CHANCE = 0.005  # of leaving out a slot, which varies the insertions
# With sums, no tail rules out late slots, so a step looks only this far past its ready time.
_SUM_LOOKAHEAD = 4


class Branch(Record):
    """A slot that a step has still to try."""

    value: float  # a lower bound for all insertions that take it
    start: int
    slot: Index


class Level(Record):
    """A step of the job, in the slot that it is trying."""

    value: float  # that of its branch
    start: int
    end: int
    arrival: int  # when the job's next step can start
    freed: int  # when the slot's follower can start; -NO_WAY until a later level decides that
    next_setup: int  # between the step and that follower
    ref: int  # the level whose step frees the machine
    at_end: int  # 1 if that step frees it when it ends, and 0 if when it starts
    to_tail: int  # this and the two events are copies from the slot
    open: int  # how many branches are left
    from_event: Index
    to_event: Index
    slot: Index
    best_slot: Index  # in the best insertion so far


class Tree(NamedTuple):
    """Level k is the job's step k."""

    levels: Table[Level]  # the branch being explored
    branches: Table[Branch]  # per level: the `open` ones, best last
    random: RandomState


class Sums(NamedTuple):
    """For goals that need every job's completion. The last job stands for those after a window."""

    model: CostModel
    completion: IntArray  # row k: with the first k steps of the inserted job in place
    last_event: IntArray  # per job; 0 while it is absent or ends after the window
    last_duration: IntArray
    ends_inside: IntArray


@inner
def insert_job(
    graph: Graph, slots: Slots, tree: Tree, paths: Paths, sums: Sums | None, job: int, bound: float
) -> float:
    """Link the job in at its best slots and return their value, if one is below `bound`.

    The value is the longest path through the job, or with `sums` the cost of the whole schedule.
    """
    first, levels = graph.first_step[job], tree.levels
    size = graph.first_step[job + 1] - first
    found, depth, nodes_left = np.inf, as_int(0), _NODES_PER_STEP * size
    descended = True
    while depth >= 0:
        level = levels[depth]
        if descended:
            _branch(graph, graph.setups, slots, tree, paths, sums, job, depth, bound)
            nodes_left -= 1
            descended = False
        if level.open == 0 or tree.branches[depth, level.open - 1].value >= bound:
            depth -= 1
            continue
        if nodes_left < 0 and (found < np.inf or nodes_left < -_NODES_PER_STEP * size):
            break
        level.open -= 1
        branch = tree.branches[depth, level.open]
        _take(graph, slots, level, depth, branch.slot, branch.start)
        level.value = branch.value
        if depth == size - 1:
            found = bound = branch.value
            for step in range(size):
                levels[step].best_slot = levels[step].slot
        else:
            if sums is not None:
                _push_completions(graph, slots, tree, paths, sums, job, depth)
            depth += 1
            descended = True
    if found < np.inf:
        for step in range(size):
            graph.nodes[first + step].option = slots.places[levels[step].best_slot].option
        apply_options(graph, job)
        for step in range(size):
            follower = slots.places[levels[step].best_slot].follower
            link_before(graph.nodes, graph.setups, first + step, follower)
    return found


@inline
def _take(graph: Graph, slots: Slots, level: Level, depth: int, index: int, start: int) -> None:
    slot = slots.places[index]
    option = graph.options[slot.option]
    level.slot, level.start, level.end = index, start, start + option.duration
    level.arrival, level.next_setup = level.end + option.wait, next_setup_of(graph.setups, slot)
    level.ref, level.at_end = depth + option.reach, option.at_end
    level.from_event, level.to_event, level.to_tail = slot.from_event, slot.to_event, slot.to_tail


@inline
def _branch(
    graph: Graph,
    setups: Setups | None,
    slots: Slots,
    tree: Tree,
    paths: Paths,
    sums: Sums | None,
    job: int,
    depth: int,
    bound: float,
) -> None:
    """Open the slots that this step can take after the earlier steps' choices."""
    levels, step = tree.levels, graph.first_step[job] + depth
    levels[depth].open = 0
    ready = max(levels[depth - 1].arrival if depth else 0, graph.nodes[step].release)
    tail_at_start, tail_at_end = _note_freed(levels, depth)
    for option in range(graph.first_option[step], graph.first_option[step + 1]):
        end = slots.end[option]
        if depth:
            end = slots.onward[levels[depth - 1].slot, option - graph.first_option[step]]
            if sums is not None:
                lowest = slots.begin[option] + _SUM_LOOKAHEAD
                while end > lowest and slots.places[end - 1 - _SUM_LOOKAHEAD].ready > ready:
                    end -= 1
        held_tail = max(tail_at_start, tail_at_end + graph.options[option].duration)
        for index in range(end - 1, slots.begin[option] - 1, -1):
            slot = slots.places[index]
            need = max(slot.need, held_tail)
            if slot.closed:
                continue
            if sums is None:
                if ready + need >= bound:
                    break
                if slot.ready + need >= bound:
                    continue
            start = _earliest_start(graph, levels, paths, slot, depth, ready)
            if start < 0:
                break
            if start >= NO_WAY:
                continue
            is_dominant = True
            if setups is not None:
                start = _start_with_setups(setups, slots, levels, slot, depth, ready, start)
                need, is_dominant = max(need, slot.own_need), slot.own_need <= need
            if sums is None:
                value = max(float(start + need), levels[depth - 1].value if depth else 0.0)
            else:
                _take(graph, slots, levels[depth], depth, index, start)
                _push_completions(graph, slots, tree, paths, sums, job, depth)
                value = completion_cost(sums.model, sums.completion[depth + 1])
            if value < bound:
                if random_share(tree.random) < _SKIP_CHANCE:
                    continue
                branch = open_branch(levels, tree.branches, depth, value)
                branch.slot, branch.start = index, start
            if start == ready and is_dominant:
                break  # an earlier slot would start no sooner, and delay more


@inline
def _note_freed(levels: Table[Level], depth: int) -> tuple[int, int]:
    """Update when the last steps free their machines; return the tails that wait for this step."""
    tail_at_start = tail_at_end = -NO_WAY
    for earlier in range(max(0, depth - 3), depth):
        level = levels[earlier]
        if level.ref < depth:
            level.freed = levels[level.ref].end if level.at_end else levels[level.ref].start
            level.freed += level.next_setup
        elif level.ref == depth and not level.at_end:
            level.freed, tail_at_start = -NO_WAY, max(tail_at_start, level.to_tail)
        else:
            level.freed, tail_at_end = -NO_WAY, max(tail_at_end, level.to_tail)
    return tail_at_start, tail_at_end


@inline
def _earliest_start(
    graph: Graph, levels: Table[Level], paths: Paths, slot: Slot, depth: int, ready: int
) -> int:
    """-1 if the slot is so early, and NO_WAY if it is so late, that it closes a cycle."""
    pushed = backward = -NO_WAY
    for earlier in range(depth):
        level = levels[earlier]
        path = paths[slot.from_event, level.to_event]
        pushed = max(pushed, level.freed + path if path >= 0 else -NO_WAY)
        backward = max(backward, paths[level.from_event, slot.to_event])
    if backward >= 0:
        return -1
    # `onward` has already dealt with the step just before; only rcb reaches further.
    if depth > 1 and levels[depth - 2].ref == depth:
        path = paths[slot.from_event, levels[depth - 2].to_event]
        if path >= 0 and (path + slot.lag + levels[depth - 2].next_setup or not graph.swap):
            return NO_WAY
    return max(max(ready, slot.ready), pushed + slot.lag)


@inline
def _start_with_setups(
    setups: Setups,
    slots: Slots,
    levels: Table[Level],
    slot: Slot,
    depth: int,
    ready: int,
    start: int,
) -> int:
    """Correct `start`. In a slot that the job has taken before, the step follows its own."""
    start = max(start, slot.own_ready)
    for earlier in range(depth):
        level = levels[earlier]
        taken = slots.places[level.slot]
        if taken.follower == slot.follower:
            if level.ref >= depth:
                return ready
            setup = setup_between(setups, taken.option, slot.option)
            start = max(ready, level.freed - level.next_setup + setup)
    return start


@inner
def _push_completions(
    graph: Graph, slots: Slots, tree: Tree, paths: Paths, sums: Sums, job: int, depth: int
) -> None:
    """Fill the next row of completions: the jobs behind the holds so far are pushed back."""
    completion, here = sums.completion, tree.levels[depth]
    beyond, step = len(sums.last_event), graph.first_step[job] + depth
    for other in range(beyond + 1):
        completion[depth + 1, other] = completion[depth, other]
    for earlier in range(max(0, depth - 2), depth + 1):
        level = tree.levels[earlier]
        if level.ref < depth:
            continue
        freed = here.start if level.ref == depth and not level.at_end else here.end
        start = freed + level.next_setup
        if start <= graph.nodes[slots.places[level.slot].follower].head:
            continue
        completion[depth + 1, beyond] = max(completion[depth + 1, beyond], freed + level.to_tail)
        for other in range(beyond):
            path = paths[sums.last_event[other], level.to_event]
            pushed = start + path + sums.last_duration[other] if path >= 0 else 0
            completion[depth + 1, other] = max(completion[depth + 1, other], pushed)
    last = graph.first_step[job + 1] - 1
    end = here.arrival + (slots.work_from[step + 1] if step < last else 0)
    completion[depth + 1, job] = end * sums.ends_inside[job]
    completion[depth + 1, beyond] = max(
        completion[depth + 1, beyond], end + graph.nodes[last].delivery
    )
