"""Every blocking rule as one kind of arc, for the searches and the models alike."""

from typing import NamedTuple

import numpy as np

from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.inner import END, side_of, step_at
from blockshop.instances.instance import Instance


class Freeing(NamedTuple):
    """Per option: the machine is freed when step `ref` ends (`at_end`) or else starts."""

    ref: IntArray
    at_end: BoolArray


def freeing(instance: Instance) -> Freeing:
    end = instance.inner.machine_holds.end
    return Freeing(step_at(end), side_of(end) == END)


def machine_arcs(instance: Instance, option: IntArray) -> tuple[IntArray, IntArray]:
    """Per step, given each step's option: the machine is freed at `start[ref] + offset`.

    That holds only where no step pauses.
    """
    ref, at_end = freeing(instance)
    return ref[option], np.where(at_end[option], instance.duration[option][ref[option]], 0)


def still_held(instance: Instance, option: IntArray) -> BoolArray:
    """Per step: its job comes back to a machine that it still holds, and so needs no set-up."""
    ref, machine = freeing(instance).ref[option], instance.machine[option]
    steps, held = np.arange(len(option)), np.zeros(len(option), dtype=bool)
    for back in (1, 2):
        held[back:] |= (ref[:-back] >= steps[back:]) & (machine[:-back] == machine[back:])
    return held
