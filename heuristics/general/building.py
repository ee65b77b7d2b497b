"""From an instance to the arrays of the general search, with every step absent."""

import numpy as np

from blockshop.heuristics.general.insertion import BRANCH, LEVEL, POLICY, Tree
from blockshop.heuristics.general.network import (
    ABSENT,
    JOB,
    NODE,
    OPTION,
    SEAT,
    STATE,
    TRAIL,
    Network,
)
from blockshop.heuristics.general.openings import FAR, MACHINE, OPENING, openings_of
from blockshop.heuristics.general.pricing import hard_ends
from blockshop.heuristics.general.pushing import trail_size
from blockshop.heuristics.general.slots import SLOT
from blockshop.heuristics.kernels.randomness import RandomState
from blockshop.heuristics.kernels.records import Records, integers
from blockshop.instances.arcs import freeing
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.calendars import Closure
from blockshop.instances.features import Feature
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule

_MOST_CLOSED_PERIODS = 200_000  # written out, unless a known schedule needs more
MOST_SEATS_PER_NEED = 16  # larger needs are rounded up to a coarser unit
_MOST_SLOTS_PER_OPTION, _MOST_SLOTS = 128, 2_000_000
_MOST_LAPS = 3
# In choosing a lane, a tick of waiting counts as much as this many ticks of pushing another step.
_WAIT_WEIGHT, _FIXED_WAIT_WEIGHT = 2, 10_000


def empty_network(instance: Instance, reach: int) -> Network:
    """`reach` is a time up to which the calendars must be known."""
    steps, count = instance.num_steps, instance.num_machines
    nodes = _nodes(instance)
    seats, lanes = _seats(instance, nodes)
    machines, openings = _calendars(instance, reach)
    machines["entry"] = steps + np.arange(count)
    jobs = np.zeros(instance.num_jobs, JOB)
    jobs["first"], jobs["last"], jobs["work"] = (
        instance.first_step[:-1],
        instance.last_step,
        instance.work,
    )
    jobs["is_limited"] = instance.has_fixed_start | (instance.latest_end < NEVER)
    turns = instance.longest_route + steps
    return Network(
        nodes,
        _options(instance),
        jobs,
        machines,
        openings,
        seats,
        len(seats) - 2 * (lanes - np.arange(lanes)),
        _links(instance, nodes),
        instance.changeover_table.times,
        np.array(instance.first_option),
        order=integers(turns),
        pending=integers(turns // 64 + 1),
        trail=np.zeros(trail_size(steps), TRAIL),
        state=_state(instance),
    )


def empty_tree(instance: Instance, random: RandomState) -> Tree:
    levels, choices = instance.longest_route, int(np.diff(instance.first_option).max())
    per_option = min(np.bincount(instance.machine).max() + 2, _MOST_SLOTS_PER_OPTION)
    width = max(min(per_option * choices, _MOST_SLOTS // levels), 2 * choices)
    return Tree(
        np.zeros(levels, LEVEL),
        np.zeros((levels, width), SLOT),
        np.zeros((levels, width + 1), BRANCH),
        np.zeros(1, POLICY),
        random,
    )


def _state(instance: Instance) -> Records:
    state = np.zeros(1, STATE)
    state["steps"], state["machines"] = instance.num_steps, instance.num_machines
    state["first_turn"], state["most_laps"] = instance.longest_route, _MOST_LAPS
    state["forbids_rings"], state["permutation"] = instance.forbids_rings, instance.permutation
    state["sweeps"] = 1 + bool(instance.features & {Feature.NO_WAIT, Feature.MAX_WAITS})
    return state


def _nodes(instance: Instance) -> Records:
    steps, machines = instance.num_steps, np.arange(instance.num_machines)
    nodes = np.zeros(steps + 2 * len(machines) + 1, NODE)
    nodes["turn"] = nodes["job"] = nodes["old_option"] = nodes["old_start"] = -1
    nodes["max_wait"], nodes["latest"], nodes["start"] = NEVER, NEVER, ABSENT
    nodes["deadline"] = FAR
    openers, closers = steps + machines, steps + len(machines) + machines
    nodes["after"][openers], nodes["before"][closers] = closers, openers
    nodes["start"][openers], nodes["option"][openers] = -1, len(instance.machine) + machines
    own, job = nodes[:steps], instance.job_of
    own["job"], own["is_last"], own["shortest"] = job, instance.steps_left == 0, instance.shortest
    own["min_wait"], own["setup_from"] = instance.min_wait, instance.setup_from
    own["wait_weight"] = np.where(instance.fixed_start >= 0, _FIXED_WAIT_WEIGHT, _WAIT_WEIGHT)
    own["least"] = instance.not_before
    through = np.cumsum(instance.shortest + instance.min_wait) - instance.min_wait
    own["work_after"] = through[instance.last_step[job]] - through
    first = instance.first_step[job]
    own["earliest_end"] = np.maximum(
        own["least"] + own["shortest"],
        own["least"][first] + own["shortest"][first] + through - through[first],
    )
    own["end"] = own["earliest_end"]
    return nodes


def _options(instance: Instance) -> Records:
    table, frees = instance.changeover_table, freeing(instance)
    options = np.zeros(len(instance.machine) + instance.num_machines, OPTION)
    options["row"] = np.append(table.row, table.first_row)
    own = options[: len(instance.machine)]
    own["machine"], own["duration"] = instance.machine, instance.duration
    own["reach"] = reach = frees.ref - instance.step_of
    # `no-wait` is a longest wait here, and `rcb` before a last step is `rcb*`.
    own["rule"] = np.select([reach == 0, frees.at_end], [Rule.NONE, Rule.RCB_STAR], instance.rule)
    own["max_wait"], own["usable"] = instance.longest_wait, instance.usable
    own["setup"], own["column"] = instance.own_setup, table.column
    return options


def _calendars(instance: Instance, reach: int) -> tuple[Records, Records]:
    calendars = list(dict.fromkeys(filter(None, instance.calendars)))
    until = instance.horizon + 1
    while until > 2 * reach and sum(c.count_until(until) for c in calendars) > _MOST_CLOSED_PERIODS:
        until //= 2
    machines, tables, first = np.zeros(instance.num_machines, MACHINE), [np.zeros(1, OPENING)], 1
    records = {}
    for calendar in calendars:
        tables.append(openings_of(calendar, max(until, reach), first))
        last, empties = first + len(tables[-1]) - 1, bool(calendar.of_kind(Closure.EMPTY))
        records[calendar] = (first, last, first, True, empties, calendar.longest_run, 0)
        first = last + 1
    for index, calendar in enumerate(instance.calendars):
        if calendar:
            machines[index] = records[calendar]
    return machines, np.concatenate(tables).astype(OPENING)


def _links(instance: Instance, nodes: Records) -> IntArray:
    before, after = instance.precedences.T
    keys = np.concatenate([2 * after, 2 * before + 1])
    order = np.argsort(keys, kind="stable")
    edges = np.searchsorted(keys[order], np.arange(2 * instance.num_steps + 1))
    own = nodes[: instance.num_steps]
    own["first_link"], own["first_successor"], own["last_link"] = (
        edges[:-1:2],
        edges[1::2],
        edges[2::2],
    )
    return np.concatenate([before, after])[order]


def _seats(instance: Instance, nodes: Records) -> tuple[Records, int]:
    """The seats of all steps and then two sentinels per lane; and the number of lanes."""
    step, resource, amount = _open_needs(instance).T
    count, lanes = np.zeros_like(amount), np.zeros_like(instance.capacity)
    for index, capacity in enumerate(instance.capacity.tolist()):
        needs = amount[resource == index]
        # No more steps run at once than there are machines.
        if np.sort(needs)[-instance.num_machines :].sum() > capacity:
            unit = int(np.gcd.reduce(needs))
            unit *= -(-int(needs.max()) // (unit * MOST_SEATS_PER_NEED))
            lanes[index] = max(1, capacity // unit)
            count[resource == index] = np.minimum(-(-needs // unit), lanes[index])
    step, resource, last_lane = np.repeat(step, count), np.repeat(resource, count), np.cumsum(lanes)
    seats = np.zeros(len(step) + 2 * lanes.sum(), SEAT)
    seats["before"] = seats["after"] = np.arange(len(seats))
    own, heads, tails = seats[: len(step)], seats[len(step) :: 2], seats[len(step) + 1 :: 2]
    own["step"], own["last_lane"] = step, last_lane[resource]
    own["first_lane"] = (last_lane - lanes)[resource]
    # A lane begins with a node that has ended at time 0, and ends with one that never starts.
    heads["step"], tails["step"] = instance.num_steps, len(nodes) - 1
    heads["after"] += 1
    tails["before"] -= 1
    edges = np.searchsorted(step, np.arange(instance.num_steps + 1))
    nodes["first_seat"][: len(edges) - 1], nodes["last_seat"][: len(edges) - 1] = (
        edges[:-1],
        edges[1:],
    )
    return seats, int(lanes.sum())


def _open_needs(instance: Instance) -> IntArray:
    """The rows of `needs`, less those of fixed steps that ended by `now` within the capacities.

    No other step can meet these, and lanes chosen job by job could make them wait for each other.
    """
    step, resource, amount = instance.needs.T
    start, end = instance.fixed_start[step], hard_ends(instance)[step]
    is_fixed = start >= 0
    for index in np.unique(resource[is_fixed]).tolist():
        rows = is_fixed & (resource == index)
        times, changes = np.append(start[rows], end[rows]), np.append(amount[rows], -amount[rows])
        if np.cumsum(changes[np.lexsort((changes, times))]).max() > instance.capacity[index]:
            return instance.needs
    return instance.needs[~is_fixed | (end > instance.now)]
