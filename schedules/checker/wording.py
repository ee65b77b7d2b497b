"""Times as a planner reads them."""

from blockshop.instances.instance import Instance


def length_text(instance: Instance, time: int) -> str:
    """A number of ticks in the shop's unit."""
    number, unit = instance.scale.to_user(time), instance.scale.unit
    if unit is None:
        return str(number)
    return f"{number} {unit.removesuffix('s') if number == 1 else unit}"
