"""The options that a schedule may take, and the least value of a step over them."""

from functools import lru_cache

import numpy as np

from blockshop.instances.arrays import NEVER, BoolArray, IntArray
from blockshop.instances.instance import Instance


@lru_cache(maxsize=1)
def open_options(instance: Instance) -> BoolArray:
    """`instance.usable`. A step with no usable option keeps all, so that bounds stay finite."""
    has_one = np.logical_or.reduceat(instance.usable, instance.first_option[:-1])
    return instance.usable | ~has_one[instance.step_of]


def least_per_step(instance: Instance, values: IntArray) -> IntArray:
    """Per step of `instance`, the least of the `values` of its open options."""
    values = np.where(open_options(instance), values, NEVER)
    return np.minimum.reduceat(values, instance.first_option[:-1])


def sole_machine(instance: Instance) -> IntArray:
    """Per step of `instance`, its machine if it has no choice, or else -1."""
    lowest = least_per_step(instance, instance.machine)
    return np.where(lowest == -least_per_step(instance, -instance.machine), lowest, -1)


def split_by(labels: IntArray, items: IntArray) -> list[IntArray]:
    """The `items`, grouped by their `labels`."""
    order = np.argsort(labels, kind="stable")
    return np.split(items[order], np.flatnonzero(np.diff(labels[order])) + 1) if len(items) else []
