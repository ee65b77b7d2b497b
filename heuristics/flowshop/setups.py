"""A flow shop's set-up times as one table, by the kinds of two jobs and by machine.

Jobs are of one kind if they have the same set-ups on every machine. A shop with a few families thus
has a small table, however many jobs it has.
"""

from typing import NamedTuple

import numpy as np

from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance


class SetupTable(NamedTuple):
    """From job a to job b, machine k takes `times[as_earlier[a], as_later[b], k]`.

    Both arrays of kinds end with that of no job, which stands before and after every order.
    """

    times: IntArray
    as_earlier: IntArray
    as_later: IntArray


def setup_table(instance: Instance) -> SetupTable:
    """The table of a flow shop `instance`. A first job's set-ups count from time 0."""
    changeovers, machines = instance.changeover_table, instance.machine[: instance.first_step[1]]
    (rows, as_earlier), (needs, as_later) = _kinds(instance)
    rows = np.vstack([rows, changeovers.first_row[machines]])
    columns, own = np.split(needs, 2, axis=1)
    times = np.zeros((len(rows), len(needs) + 1, len(machines)), np.int64)
    for kind, row in enumerate(rows):
        times[kind, :-1] = changeovers.times[row + columns] + own
    times[-1, :-1] += instance.now
    return SetupTable(times, np.append(as_earlier, len(rows) - 1), np.append(as_later, len(needs)))


def table_cells(instance: Instance) -> int:
    """The size of the `setup_table` of `instance`, without building it."""
    (rows, _), (needs, _) = _kinds(instance)
    return int((len(rows) + 1) * (len(needs) + 1) * rows.shape[1])


def _kinds(instance: Instance) -> list[tuple[IntArray, IntArray]]:
    """For the earlier and the later job of a pair: what tells kinds apart, and each job's kind."""
    changeovers = instance.changeover_table
    row, column, own = (
        each.reshape(instance.num_jobs, -1)
        for each in (changeovers.row, changeovers.column, instance.own_setup)
    )
    found = (np.unique(key, axis=0, return_inverse=True) for key in (row, np.hstack([column, own])))
    return [(keys, kind.ravel()) for keys, kind in found]
