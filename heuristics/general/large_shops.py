"""Searching a large shop: several kinds of start, and then short turns on parts of the best one."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from blockshop.heuristics.general.reinsertion.annealer import Annealer
from blockshop.heuristics.general.reinsertion.sweeper import Sweeper
from blockshop.heuristics.general.step_list.annealer import ListAnnealer
from blockshop.heuristics.general.step_list.tuning import tuned_dispatch
from blockshop.heuristics.general.team import Search, Team
from blockshop.heuristics.general.timetable import Judge, Timetable
from blockshop.heuristics.initial.ordering import after_predecessors, urgent_first
from blockshop.heuristics.time_shares import GainShares
from blockshop.heuristics.worker import Worker

Polisher: TypeAlias = Callable[[Worker], None]

_WINDOW_JOBS, _WINDOW_STEPS = 16, 60  # a window of jobs has at least as many
_FIRST_DISPATCH_SHARE, _DISPATCH_SHARE, _ROLLING_SHARE = 0.02, 0.1, 0.5
# Dispatching is tuned further, and the second worker tries a rolling horizon, unless the other kind
# of start is better by this factor. A rolling horizon gains far more on its start than a rule does.
_HOPELESS_DISPATCH, _HOPELESS_ROLLING = 1.3, 1.5
_ZONE_STEPS, _MOST_ZONES = 300, 24
_VISITS = 8  # turns per zone, if the budget allows
_LEAST_TURN_SECONDS, _TURN_SECONDS_PER_STEP = 0.015, 4e-6  # a turn also times the whole shop
_LEAST_TURN_ITERATIONS = 40
_STALLED_TURNS = 12  # in a row without a gain, before polishing gets its share
_POLISH_WEIGHT = 0.3  # against 1 for the moves


def search_in_parts(
    worker: Worker,
    jobs: Annealer,
    steps: ListAnnealer | None,
    start: Timetable,
    inserted: Timetable | None,
    crowd: int,
    polish: Polisher | None,
) -> None:
    """Improve `start` with the team. With an `inserted` schedule, other starts are tried too.

    `crowd` is the number of jobs that are in each other's way at one time.
    """
    instance, goal = worker.instance, worker.goal
    size = max(_WINDOW_JOBS, _WINDOW_STEPS * instance.num_jobs // instance.num_steps)
    sweeper = Sweeper(jobs, size)
    searches: dict[str, Search] = {
        "few jobs": sweeper,
        "many jobs": Sweeper(jobs, max(crowd, 2 * size)),
    }
    weights = {"few jobs": 1.0, "many jobs": 1.0}
    if steps:
        searches["steps"], weights["steps"] = steps, 2.0
    zones = min(instance.num_steps // _ZONE_STEPS + 1, _MOST_ZONES)
    team: Team = worker.common.setdefault((Team, goal), Team(Judge(instance, goal), weights, zones))
    team.adopt(worker, start)
    if inserted:
        _try_starts(worker, team, sweeper, steps, inserted)
    if team.current:
        _take_turns(
            worker, team, searches, polish if worker.index == worker.team_size - 1 else None
        )
    team.offer(worker)


def _try_starts(
    worker: Worker, team: Team, sweeper: Sweeper, steps: ListAnnealer | None, inserted: Timetable
) -> None:
    """Dispatching suits shops with buffers or a line, and a rolling horizon most blocking shops."""
    instance, dispatched = worker.instance, None

    def lead_of_dispatching() -> float:
        costs = [team.judge.cost(each) for each in (inserted, dispatched)]
        floor = min(0.0, 2 * min(costs)) - 1  # a lateness can be negative
        return (costs[0] - floor) / (costs[1] - floor)

    for share in (_FIRST_DISPATCH_SHARE, _DISPATCH_SHARE):
        if steps and (
            share == _FIRST_DISPATCH_SHARE or lead_of_dispatching() * _HOPELESS_DISPATCH > 1
        ):
            dispatched = tuned_dispatch(worker.portion(share), steps)
            team.adopt(worker, dispatched)
    if lead_of_dispatching() < (_HOPELESS_ROLLING if worker.index % 2 else 1):
        order = urgent_first(instance, worker.goal)
        if dispatched and lead_of_dispatching() > 1:
            order = after_predecessors(
                instance, np.argsort(dispatched.end[instance.last_step]).tolist()
            )
        if rolled := sweeper.build(worker.portion(_ROLLING_SHARE), np.array(order)):
            team.adopt(worker, sweeper.timed(rolled.order, rolled.option))


def _take_turns(
    worker: Worker, team: Team, searches: dict[str, Search], polish: Polisher | None
) -> None:
    count, budget = worker.instance.num_steps, worker.budget
    least = _LEAST_TURN_SECONDS + _TURN_SECONDS_PER_STEP * count
    turn = budget.left * worker.team_size * _ZONE_STEPS / (_VISITS * max(count, 3 * _ZONE_STEPS))
    turn = max(turn, _LEAST_TURN_ITERATIONS if worker.repeatable else least)
    shares, stalled, known = GainShares({False: 1.0, True: _POLISH_WEIGHT}), 0, worker.best
    has_stalled = False
    while not worker.stopped:
        left, polishes = budget.left, has_stalled and shares.next()
        if polish and polishes:
            team.offer(worker)
            polish(worker.portion(min(1.0, turn / left)))
            gain = 0.0
        else:
            gain = team.take_turn(worker.portion(min(1.0, turn / max(left, 1e-9))), searches)
        # Polishing, proofs and other processes report to the store.
        if (best := worker.best) and best is not known and team.is_beaten_by(known := best):
            gain += (
                team.adopt(worker, searches["few jobs"].timed(best.time_order, best.option)) or 0
            )
        stalled = 0 if gain else stalled + 1
        has_stalled |= bool(polish) and stalled >= _STALLED_TURNS
        if has_stalled:
            shares.record(polishes, gain, left - budget.left)
