"""What the past breaks and what the planner has pinned, as lists of sentences."""

from blockshop.reports.steps import pinned_steps
from blockshop.schedules.breaches import breaches_of, notes_on_past
from blockshop.schedules.pins import Pin
from blockshop.schedules.results import Front, Result

BREACHES = "Limits that are exceeded"


def pins_of(result: Result | Front) -> tuple[Pin, ...]:
    return result.pins if isinstance(result, Result) else ()


def notes_by_title(result: Result | Front) -> dict[str, list[str]]:
    """Lists that would be empty are left out. A front has the notes of its first point."""
    shop, changes = result.instance, result.changes if isinstance(result, Result) else None
    schedule = result.schedule if isinstance(result, Result) else result.schedules[0]
    past, breaches = notes_on_past(schedule), len(breaches_of(schedule))
    lists = {
        BREACHES: past[:breaches],
        "Bookings that contradict the shop": past[breaches:],
        "Notes on the replanning": changes.notes if changes else (),
        "Pins": [
            f"{shop.step_name(step)} keeps its {kind}"
            + f" on {shop.machines[schedule.machine[step]]!r}" * (kind != "machine")
            for step, kind in pinned_steps(shop, pins_of(result)).items()
        ],
    }
    return {
        title: [note[:1].upper() + note[1:] for note in notes]
        for title, notes in lists.items()
        if notes
    }
