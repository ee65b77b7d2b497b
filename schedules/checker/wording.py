"""Times as a planner reads them."""

from blockshop.instances.instance import Instance
from blockshop.instances.time_words import is_long, length_in_words


def length_text(instance: Instance, time: int) -> str:
    """A number of ticks in the shop's unit, or in days and hours if it is long."""
    number, unit = instance.scale.to_user(time), instance.scale.unit
    if unit is None:
        return str(number)
    if is_long(number, unit):
        return length_in_words(number, unit, decimals=6, exact=True)
    return f"{number} {unit.removesuffix('s') if number == 1 else unit}"
