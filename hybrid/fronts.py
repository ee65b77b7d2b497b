"""Several objectives: set up the archive, run a method, check what it found."""

from blockshop.heuristics import clock
from blockshop.heuristics.initial.starting import quick_schedule
from blockshop.hybrid.methods import choose_method
from blockshop.hybrid.runtime.checking import checked, no_schedule
from blockshop.hybrid.runtime.progress import Monitor, Progress
from blockshop.hybrid.runtime.request import SolveRequest
from blockshop.hybrid.runtime.stores import FrontStore
from blockshop.hybrid.runtime.threads import run_team
from blockshop.schedules.goal import Goal
from blockshop.schedules.results import Front


@clock.for_run()
def solve_front(request: SolveRequest, monitor: Monitor) -> Front:
    """Find the trade-off between the request's objectives in this process."""
    instance, objectives = request.instance, request.goal.objectives
    began, seconds = clock.now(), request.effort.seconds
    method = choose_method(request.method, instance, request.goal)
    with clock.loading(began, began + seconds):
        task = method.load(request.options)
    store = FrontStore(objectives)
    for start in request.starts:
        store.offer(start)
    for objective in () if method.published else objectives:
        if quick := quick_schedule(instance, Goal.of(objective)):
            store.offer(quick)

    def front(interrupted: bool = True) -> Front:
        complete = store.complete  # read first: a worker that is still running may add points
        if not (found := store.archive.schedules):
            # A complete front without a point is a proof too.
            conflict = store.conflict or () if complete else store.conflict
            raise no_schedule(conflict, method.name, clock.now() - began, interrupted)
        return Front(
            schedules=tuple(checked(schedule, method.name) for schedule in found),
            objectives=objectives,
            complete=complete,
            method=method.name,
            seed=request.effort.seed,
            seconds=clock.now() - began,
            interrupted=interrupted,
        )

    def report() -> None:
        used = clock.now() - began
        monitor(Progress(used, max(0.0, seconds - used), points=len(store.archive.points)), front)

    return front(run_team(task, request, method, store, began=began, on_tick=report))
