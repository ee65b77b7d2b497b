"""Set-up times between two options of one machine, for kernels and for NumPy.

Holds of length 0 that share an instant count in the order of their steps' numbers. Where a search
orders two of them the other way, it keeps them a tick apart, so that the set-ups are the ones that
it assumed.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline
from blockshop.heuristics.kernels.records import Index, Record, Table, columns
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance

_NO_TIE = np.iinfo(np.uint32).max


class Entry(Record):
    """What set-ups depend on, when an option is the earlier or the later of two on a machine."""

    own: int  # as the later: its own set-up, which adds to any changeover
    row: Index  # as the earlier: where its changeovers begin in `Setups.times`
    tie_before: Index  # as the earlier: its number if its hold can have length 0, else 0
    column: Index  # as the later: its place in a row
    tie_after: Index  # as the later: its number if its hold can have length 0, else _NO_TIE


class Setups(NamedTuple):
    """`entries` has one record per option, then one per machine.

    A machine's entry stands for what comes before its first step and after its last.
    """

    times: IntArray
    entries: Table[Entry]


def setups_of(instance: Instance) -> Setups:
    """The set-ups of `instance`; all are 0 if it has none."""
    table, options = instance.changeover_table, len(instance.machine)
    setups = no_setups(options + instance.num_machines)
    entries = columns(setups.entries)
    entries.row = np.append(table.row, table.first_row)
    entries.column[:options], entries.own[:options] = table.column, instance.own_setup
    is_set_up = table.first_row > 0
    is_set_up[instance.machine[instance.own_setup > 0]] = True
    may_tie = np.flatnonzero((instance.duration == 0) & is_set_up[instance.machine])
    entries.tie_before[may_tie] = entries.tie_after[may_tie] = may_tie
    return Setups(np.array(table.times), setups.entries)


def no_setups(count: int) -> Setups:
    """`count` entries between which no set-up takes time."""
    entries = Entry.zeros(count)
    columns(entries).tie_after = _NO_TIE
    return Setups(np.zeros(1, np.int64), entries)


def select_entries(setups: Setups, as_earlier: IntArray, as_later: IntArray) -> Setups:
    """New entries, each of which precedes others as one old entry does and follows as another."""
    entries = Entry.zeros(len(as_earlier))
    new, old = columns(entries), columns(setups.entries)
    new.row, new.tie_before = old.row[as_earlier], old.tie_before[as_earlier]
    new.own, new.column = old.own[as_later], old.column[as_later]
    new.tie_after = old.tie_after[as_later]
    return Setups(setups.times, entries)


def setups_between(setups: Setups, earlier: IntArray, later: IntArray) -> IntArray:
    """`setup_between` for arrays of entries."""
    one, other = columns(setups.entries)[earlier], columns(setups.entries)[later]
    time = setups.times[one.row + other.column] + other.own
    return np.maximum(time, one.tie_before > other.tie_after)


@inline
def setup_between(setups: Setups, earlier: int, later: int) -> int:
    """The time from when entry `earlier` frees its machine until entry `later` can start."""
    one, other = setups.entries[earlier], setups.entries[later]
    time = setups.times[one.row + other.column] + other.own
    return int(max(time, np.int64(one.tie_before > other.tie_after)))
