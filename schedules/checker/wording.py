"""Times as a planner reads them."""

from blockshop.instances.instance import Instance


def moment_text(instance: Instance, time: int) -> str:
    """A tick as a date and time if the shop has an origin, and else as a number."""
    try:
        date = instance.scale.clock_time(time)
    except OverflowError:
        date = None
    if date is None:
        return str(instance.scale.to_user(time))
    precision = "auto" if date.second or date.microsecond else "minutes"
    return date.isoformat(" ", precision)


def length_text(instance: Instance, time: int) -> str:
    """A number of ticks in the shop's unit."""
    number, unit = instance.scale.to_user(time), instance.scale.unit
    if unit is None:
        return str(number)
    return f"{number} {unit.removesuffix('s') if number == 1 else unit}"
