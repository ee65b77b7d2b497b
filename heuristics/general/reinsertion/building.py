"""From a shop's tables to the arrays of reinsertion."""

import numpy as np

from blockshop.heuristics.general.openings import FAR, write_calendars
from blockshop.heuristics.general.prices import new_steps
from blockshop.heuristics.general.profiles import new_profiles
from blockshop.heuristics.general.reinsertion.insertion import Branch, Policy, Tree
from blockshop.heuristics.general.reinsertion.network import (
    ABSENT,
    Job,
    Machine,
    Network,
    Node,
    Pushed,
    State,
    User,
)
from blockshop.heuristics.general.reinsertion.pushing import trail_size
from blockshop.heuristics.general.reinsertion.slots import Depth, Slot
from blockshop.heuristics.general.tables import Tables, tables_of
from blockshop.heuristics.kernels.randomness import RandomState
from blockshop.heuristics.kernels.records import Table, columns, copy_fields, integers
from blockshop.instances.arrays import NEVER
from blockshop.instances.instance import Instance
from blockshop.schedules.goal import Goal

_MOST_SLOTS_PER_OPTION, _MOST_SLOTS = 128, 2_000_000
_MOST_LAPS = 3


def new_network(instance: Instance, goal: Goal, reach: int) -> Network:
    """It must be loaded before use. `reach` is a time up to which the calendars must be known."""
    model, tables = instance.inner, tables_of(instance.inner)
    machines = Machine.zeros(model.num_machines)
    users = User.zeros(len(tables.needs) + len(tables.capacity))
    copy_fields(tables.needs, columns(users)[: len(tables.needs)])
    turns = instance.longest_route + model.num_steps
    return Network(
        _nodes(instance, tables, goal),
        tables.options,
        _jobs(instance, tables),
        machines,
        write_calendars(machines, instance, reach),
        users,
        *new_profiles(tables.capacity, tables.needs),
        tables.links,
        tables.changeovers,
        order=integers(turns),
        pending=integers(turns // 64 + 1),
        trail=Pushed.zeros(trail_size(model.num_steps)),
        state=_state(instance, tables),
    )


def new_tree(instance: Instance, random: RandomState) -> Tree:
    options, levels = instance.inner.options, instance.longest_route
    choices = int(np.diff(options.first).max())
    per_option = min(np.bincount(options.machine).max() + 2, _MOST_SLOTS_PER_OPTION)
    width = max(min(per_option * choices, _MOST_SLOTS // levels), 2 * choices)
    return Tree(
        Depth.zeros(levels),
        Slot.zeros(levels, width),
        Branch.zeros(levels, width + 1),
        Policy.zeros(1),
        random,
    )


def _state(instance: Instance, tables: Tables) -> Table[State]:
    states, model = State.zeros(1), instance.inner
    state = states[0]
    state.steps, state.machines = model.num_steps, model.num_machines
    state.first_turn, state.most_laps = instance.longest_route, _MOST_LAPS
    state.forbids_rings, state.permutation = model.forbids_rings, model.permutation
    state.sweeps = 1 + int((columns(tables.options).max_wait < NEVER).any())
    return states


def _jobs(instance: Instance, tables: Tables) -> Table[Job]:
    jobs, first = Job.zeros(instance.num_jobs), instance.first_step[:-1]
    own = columns(jobs)
    own.first, own.last, own.work = first, instance.last_step, instance.work
    own.is_limited = np.logical_or.reduceat(columns(tables.steps).hard_end < FAR, first)
    return jobs


def _nodes(instance: Instance, tables: Tables, goal: Goal) -> Table[Node]:
    steps, machines = instance.num_steps, instance.num_machines
    nodes = new_steps(Node, tables, goal, spare=2 * machines)
    own = columns(nodes)[:steps]
    openings = columns(nodes)[steps:][:machines]
    spare = columns(nodes)[steps:]
    spare.turn, spare.latest, spare.start, spare.at_end = -1, NEVER, ABSENT, True
    openings.start, openings.option = -1, np.arange(-machines, 0) + len(tables.options)
    first = np.arange(steps) - own.depth
    after_first = own.work_after[first] - own.work_after
    own.earliest_end = np.maximum(
        own.least + own.shortest, own.least[first] + own.shortest[first] + after_first
    )
    return nodes
