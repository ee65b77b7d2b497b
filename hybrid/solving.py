"""One objective: set up the incumbent, run a method, check what it found."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from blockshop.heuristics import clock
from blockshop.heuristics.initial.starting import quick_schedule
from blockshop.heuristics.worker import Worker
from blockshop.hybrid.auto.bounding import raise_one_machine_bound
from blockshop.hybrid.methods import choose_method
from blockshop.hybrid.runtime.effort import Effort
from blockshop.hybrid.runtime.stores import Incumbent
from blockshop.hybrid.runtime.threads import run_team
from blockshop.instances.errors import NoScheduleError
from blockshop.instances.instance import Instance
from blockshop.proofs.bounds import lower_bound
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.results import Result
from blockshop.schedules.schedule import Schedule


@dataclass(frozen=True)
class Progress:
    """A running search. A front has `points`; one objective has `value` and `lower_bound`."""

    seconds: float
    seconds_left: float  # infinite when only iterations limit the search
    value: float | None = None
    lower_bound: float | None = None
    points: int | None = None


Watcher: TypeAlias = Callable[[Progress], None]


@clock.for_run()
def solve_objective(
    instance: Instance,
    objective: Objective,
    method_name: str,
    effort: Effort,
    start: Schedule | None,
    options: Mapping[str, object] | None,
    watcher: Watcher | None,
) -> Result:
    began, goal = clock.now(), Goal.of(objective)
    method = choose_method(method_name, instance, goal)
    with clock.loading(began, began + effort.seconds):
        search = method.load(options)
    incumbent = Incumbent(objective, lower_bound(instance, objective), began)
    if start:
        incumbent.offer(start)
    if not method.published and (quick := quick_schedule(instance, goal)):
        incumbent.offer(quick)

    def task(worker: Worker) -> None:
        if not method.bounds_itself:
            raise_one_machine_bound(worker)
        if not worker.store.settled:
            search(worker)

    def report() -> None:
        if watcher:
            seconds = clock.now() - began
            value = incumbent.best.objectives[objective] if incumbent.best else None
            bound = objective.to_user(instance, incumbent.bound)
            watcher(Progress(seconds, max(0.0, effort.seconds - seconds), value, bound))

    size = effort.workers if method.threaded else 1
    interrupted = run_team(
        task,
        instance,
        goal,
        incumbent,
        effort,
        size=size,
        began=began,
        on_tick=report,
        awaits_schedule=method.published,
    )
    schedule = checked(incumbent.best, method_name)
    bound = objective.to_user(instance, incumbent.bound)
    return Result(
        schedule=schedule,
        objective=objective,
        lower_bound=checked_bound(bound, schedule.objectives[objective], method_name),
        trace=tuple(incumbent.trace),
        method=method_name,
        seed=effort.seed,
        seconds=clock.now() - began,
        interrupted=interrupted,
    )


def checked(schedule: Schedule | None, method_name: str) -> Schedule:
    if schedule is None:
        raise NoScheduleError(f"{method_name} was stopped before it had a schedule")
    if faults := find_faults(schedule):
        raise NoScheduleError(f"a defect in {method_name} gave an infeasible schedule: {faults[0]}")
    return schedule


def checked_bound(bound: float, value: float, method_name: str) -> float:
    if bound > value:
        raise NoScheduleError(f"a defect in {method_name} gave a bound above a feasible schedule")
    return bound
