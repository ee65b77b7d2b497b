"""What a planner keeps as it is in a plan, whatever a replan would gain."""

from typing import NamedTuple

from blockshop.instances.errors import unknown

MACHINE, PLACE, TIME = KINDS = ("machine", "place", "time")  # each keeps the machine
LIFTED = "none"


class Pin(NamedTuple):
    """A step that stays as the plan has it.

    Attributes:
        job: The job's name.
        step: The step's place in its job, from 1.
        kind: "machine"; "place", which also keeps it ahead of and behind the same steps of its
            queue; or "time", which keeps its machine and its start.
    """

    job: str
    step: int
    kind: str


def parse_kind(word: object) -> str:
    """One of `KINDS`, or `LIFTED`."""
    kind = str(word).strip().lower()
    kind = {"yes": PLACE, "x": PLACE, "no": LIFTED}.get(kind, kind)
    if kind not in (*KINDS, LIFTED):
        raise unknown("kind of pin", word, (*KINDS, LIFTED))
    return kind
