"""One run of `solve` that another process carries out, here or on another machine."""

import pickle
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from time import monotonic
from typing import TypeAlias

from blockshop.hybrid.distributed.processes import Failure
from blockshop.hybrid.runtime.effort import Effort
from blockshop.hybrid.solving import Progress, checked, solve_objective
from blockshop.instances.errors import InputError, NoScheduleError
from blockshop.instances.instance import Instance
from blockshop.schedules.objectives import Objective
from blockshop.schedules.results import Result
from blockshop.schedules.schedule import Schedule

Outcome: TypeAlias = Result | Failure

_REHEARSAL_SECONDS = 0.25
_MOST_REHEARSALS = 4

_rehearsed: set[object] = set()


@dataclass(frozen=True, eq=False)
class Errand:
    instance: Instance
    objective: Objective
    method: str
    effort: Effort
    options: Mapping[str, object] | None = None
    start: Schedule | None = None

    def run(self, stop: threading.Event, patience: float = float("inf")) -> Result:
        def watch(progress: Progress) -> None:
            if stop.is_set() or progress.seconds > patience:
                raise KeyboardInterrupt  # the search then ends as after Ctrl-C, with its best

        return solve_objective(
            self.instance, self.objective, self.method, self.effort, self.start, self.options, watch
        )

    def accept(self, reply: bytes) -> Outcome:
        """The other side's answer, with its schedule checked against this side's shop."""
        outcome = pickle.loads(reply)
        if isinstance(outcome, Failure):
            return outcome
        schedule = Schedule(self.instance, outcome.schedule.option, outcome.schedule.start)
        try:
            return replace(outcome, schedule=checked(schedule, self.method))
        except NoScheduleError as error:
            return Failure(str(error))


def perform(request: bytes, stop: threading.Event) -> bytes:
    """Run a pickled errand in this process, and pickle its outcome."""
    outcome: Outcome
    try:
        errand = pickle.loads(request)
        _warm_up(errand, stop)
        outcome = errand.run(stop)
    except (InputError, NoScheduleError) as error:
        outcome = Failure(str(error), isinstance(error, InputError))
    except Exception as error:
        outcome = Failure(f"{type(error).__name__}: {error}")
    return pickle.dumps(outcome)


def threads_end_within(seconds: float) -> bool:
    deadline = monotonic() + seconds
    searching = [each for each in threading.enumerate() if each.name.startswith("blockshop")]
    for thread in searching:
        thread.join(max(0.0, deadline - monotonic()))
    return not any(thread.is_alive() for thread in searching)


def _warm_up(errand: Errand, stop: threading.Event) -> None:
    """Load and compile what the errand needs by short runs, whose schedules are thrown away."""
    kind = _kind(errand)
    if kind in _rehearsed:
        return
    if errand.method == "auto":
        import_module("ortools.sat.python.cp_model")  # a short run may end before its turn
    effort = replace(errand.effort, seconds=_REHEARSAL_SECONDS, iterations=None)
    rehearsal, solved = replace(errand, effort=effort), False
    for _ in range(_MOST_REHEARSALS):
        loaded = len(sys.modules)
        with suppress(Exception):  # the run itself will report it
            solved = rehearsal.run(stop, patience=4 * _REHEARSAL_SECONDS).status == "optimal"
        threads_end_within(60)
        if len(sys.modules) == loaded:  # else imports took its time, and it may not have got far
            break
    if not solved and not stop.is_set():  # an easy shop can be solved before the search is loaded
        _rehearsed.add(kind)


def _kind(errand: Errand) -> object:
    """Errands of one kind run the same compiled code."""
    shop = errand.instance
    form = (shop.rules_used, shop.swap, shop.permutation, shop.is_flexible, shop.is_flow_shop)
    size = (shop.horizon.bit_length(), shop.num_steps.bit_length())
    return errand.method, errand.objective, form, size
