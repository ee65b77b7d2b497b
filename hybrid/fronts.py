"""Several objectives: set up the archive, run a method, check what it found."""

from collections.abc import Mapping, Sequence

from blockshop.heuristics import clock
from blockshop.heuristics.initial.starting import quick_schedule
from blockshop.hybrid.methods import choose_method
from blockshop.hybrid.runtime.effort import Effort
from blockshop.hybrid.runtime.stores import FrontStore
from blockshop.hybrid.runtime.threads import run_team
from blockshop.hybrid.solving import Progress, Watcher, checked
from blockshop.instances.instance import Instance
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.results import Front
from blockshop.schedules.schedule import Schedule


@clock.for_run()
def solve_front(
    instance: Instance,
    objectives: tuple[Objective, ...],
    method_name: str,
    effort: Effort,
    starts: Sequence[Schedule],
    options: Mapping[str, object] | None,
    watcher: Watcher | None,
) -> Front:
    began, goal = clock.now(), Goal.of(*objectives)
    method = choose_method(method_name, instance, goal)
    with clock.loading(began, began + effort.seconds):
        task = method.load(options)
    store = FrontStore(objectives)
    for schedule in starts:
        store.offer(schedule)
    for objective in () if method.published else objectives:
        if quick := quick_schedule(instance, Goal.of(objective)):
            store.offer(quick)

    def report() -> None:
        if watcher:
            seconds = clock.now() - began
            left = max(0.0, effort.seconds - seconds)
            watcher(Progress(seconds, left, points=len(store.archive.points)))

    size = effort.workers if method.threaded else 1
    interrupted = run_team(
        task,
        instance,
        goal,
        store,
        effort,
        size=size,
        began=began,
        on_tick=report,
        awaits_schedule=method.published,
    )
    complete = store.complete
    found: Sequence[Schedule | None] = store.archive.schedules
    return Front(
        schedules=tuple(checked(schedule, method_name) for schedule in found or [None]),
        objectives=objectives,
        complete=complete,
        method=method_name,
        seed=effort.seed,
        seconds=clock.now() - began,
        interrupted=interrupted,
    )
