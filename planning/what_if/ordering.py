"""Which changes to try first, when the time may not suffice for all."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from blockshop.planning.what_if.investments import Investment, Kind
from blockshop.schedules.schedule import Schedule


def likeliest_first(changes: Sequence[Investment], schedule: Schedule) -> list[Investment]:
    """The machines that are blocked or held longest, and the resources that are used most.

    These measures do not compare with each other, so the kinds of change take turns.
    """
    shop, machines = schedule.instance, schedule.instance.num_machines
    steps, resources, amounts = shop.needs.T
    used = np.bincount(resources, (schedule.end - schedule.start)[steps] * 1.0 * amounts)
    held = schedule.freed - schedule.start + schedule.setup
    measures = {
        Kind.BUFFER: np.bincount(schedule.machine, schedule.freed - schedule.end, machines),
        Kind.RESOURCE: used / np.maximum(shop.capacity[: len(used)], 1),
        Kind.OPEN: np.bincount(schedule.machine, held, machines),
    }
    measures[Kind.OVERTIME] = measures[Kind.OPEN]

    def promise(change: Investment) -> float:
        values = measures[change.kind][[*change.indexes]]
        return float(values.sum() if change.kind is Kind.OVERTIME else values.mean())

    ranked = sorted(changes, key=promise, reverse=True)
    by_kind = ([each for each in ranked if each.kind is kind] for kind in Kind)
    return [each for turn in zip_longest(*by_kind) for each in turn if each]
