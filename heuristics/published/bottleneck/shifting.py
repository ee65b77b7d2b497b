"""The shifting bottleneck procedure, as Pezzella and Merelli (2000) describe it."""

from blockshop.heuristics.published.bottleneck.selection import Selection
from blockshop.heuristics.worker import Worker

# The share of the time by which all machines should have an order.
_ORDERING_SHARE = 0.9


def shifting_bottleneck(worker: Worker, *, nodes: int | None = None) -> None:
    """`nodes` limits each one-machine search."""
    shift_bottlenecks(Selection(worker.instance, nodes), worker)


def shift_bottlenecks(selection: Selection, worker: Worker) -> None:
    """Give every machine an order, the worst first, and offer the schedule.

    A run that falls behind the clock keeps its last ranking of the machines and does not
    re-optimise until it has caught up. No re-optimisation takes over twice its share of the time.
    """
    waiting, done = list(selection.steps_on), list[int]()

    def on_time() -> bool:
        share = (len(done) + 1) / len(selection.steps_on)
        return worker.repeatable or worker.budget.progress < _ORDERING_SHARE * share

    while waiting and not worker.stopped:
        if not done or on_time():
            waiting.sort(key=lambda machine: -selection.solve_machine(machine).value)
        done.append(waiting.pop(0))
        selection.fix(selection.solve_machine(done[-1]).order)
        if waiting and on_time():
            selection.reoptimise(done, worker.portion(2 / (len(waiting) + 3)))
    # Out of time: the steps that come early and have much work behind them go first.
    selection.order_by(selection.head - selection.tail, waiting)
    worker.offer(selection.schedule())
    selection.reoptimise(done, worker)
    worker.offer(selection.schedule())
