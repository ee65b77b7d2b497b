"""Hard limits and started work."""

from collections.abc import Iterator

from blockshop.schedules.checker.timeline import Timeline, indexes
from blockshop.schedules.checker.verdict import Fault


def latest_end_faults(times: Timeline) -> Iterator[Fault]:
    """Jobs that end too late, although their last step has not begun."""
    instance = times.instance
    completion = times.completion
    for job in indexes((completion > instance.latest_end) & times.is_open[instance.last_step]):
        yield Fault(
            "latest-end",
            f"job {instance.jobs[job]!r} ends at {times.at(completion[job])}, "
            f"but must end by {times.at(instance.latest_end[job])}",
        )


def fixed_step_faults(times: Timeline) -> Iterator[Fault]:
    """Steps that are not on their fixed machine, or not at their fixed start."""
    instance = times.instance
    option, start = instance.fixed_option, instance.fixed_start
    for step in indexes((option >= 0) & (times.option != option)):
        machine = instance.machines[instance.machine[option[step]]]
        yield Fault("fixed", f"{times.where(step)} is fixed on {machine!r}")
    for step in indexes((start >= 0) & (times.start != start)):
        yield Fault("fixed", f"{times.starting(step)}, but is fixed at {times.at(start[step])}")


def past_faults(times: Timeline) -> Iterator[Fault]:
    """Steps without a fixed or booked start that start before `now`."""
    now = times.instance.now
    for step in indexes((times.start < now) & (times.instance.fixed_start < 0) & times.is_open):
        yield Fault("now", f"{times.starting(step)}, in the past: it is now {times.at(now)}")
