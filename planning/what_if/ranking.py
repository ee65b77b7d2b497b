"""What would a buffer, one more unit of a resource, or a machine that stays open buy?"""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from blockshop.heuristics import clock
from blockshop.hybrid.runtime.effort import Effort
from blockshop.hybrid.runtime.progress import Progress, Watcher
from blockshop.hybrid.solving import solve_objective
from blockshop.instances.errors import InputError, NoScheduleError
from blockshop.instances.features import require_supported
from blockshop.instances.instance import Instance
from blockshop.planning.what_if.investments import (
    SUPPORTED,
    Investment,
    Kind,
    describe,
    investments,
)
from blockshop.planning.what_if.results import Gain, WhatIf, rank
from blockshop.schedules.checker import find_faults
from blockshop.schedules.objectives import Objective
from blockshop.schedules.results import Result
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import delayed_to_fit

__all__ = ["WhatIf", "compare_changes"]

_FIRST_SHARE = 0.25  # of the time limit goes to the schedule that all start from
_CONTROLS = 3  # further searches in the shop as it is; their spread is the noise

_log = logging.getLogger(__name__)


def compare_changes(
    instance: Instance,
    objective: Objective,
    method: str,
    effort: Effort,
    start: Schedule | None,
    options: Mapping[str, object] | None,
    watcher: Watcher | None,
) -> WhatIf:
    """The time limit covers all searches; a number of iterations is for each."""
    require_supported(instance, SUPPORTED, "what-if")
    changes = list(investments(instance))
    if not changes:
        raise InputError(
            f"no machine of {instance.name!r} blocks or closes, and no step needs a resource, so "
            "there is nothing to try; say which machines block, with --blocking or a 'blocking' "
            "column"
        )
    series = _Series(objective, method, effort, options, watcher)
    first = series.solve(instance, start, _FIRST_SHARE * effort.seconds)
    controls: list[Result] = []
    outcomes: dict[Investment, Result | None] = {}
    try:
        _search_on(series, first, changes, controls, outcomes)
    except KeyboardInterrupt:  # between two searches
        series.interrupted = True
    trials = {change: result for change, result in outcomes.items() if result}
    base = _best_base(first, controls, trials)
    base = replace(base, seconds=series.seconds, interrupted=series.interrupted)
    scores = [_score(each) for each in controls if not each.interrupted]
    noise = max(scores) - min(scores) if scores and base.status != "optimal" else 0
    gains = sorted((_judge(each, trials[each], base, noise) for each in trials), key=rank)
    by_kind = {kind: tuple(each for each in gains if each.kind is kind) for kind in Kind}
    return WhatIf(
        base=base,
        buffers=by_kind[Kind.BUFFER],
        resources=by_kind[Kind.RESOURCE],
        open_machines=by_kind[Kind.OPEN],
        noise=objective.to_user(instance, noise),
        untried=tuple(
            each.name if each.kind is Kind.BUFFER else describe(each.kind, each.name)
            for each in changes
            if each not in outcomes
        ),
        unsolved=tuple(describe(each.kind, each.name) for each in outcomes if each not in trials),
        interrupted=series.interrupted,
    )


@dataclass
class _Series:
    """Searches that share one time limit, each with a seed of its own."""

    objective: Objective
    method: str
    effort: Effort
    options: Mapping[str, object] | None
    watcher: Watcher | None
    began: float = field(default_factory=clock.now)
    count: int = 0
    interrupted: bool = False

    @property
    def seconds(self) -> float:
        return clock.now() - self.began

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.effort.seconds - self.seconds)

    def solve(self, instance: Instance, start: Schedule | None, seconds: float) -> Result:
        effort = replace(self.effort, seconds=seconds, seed=self.effort.seed + self.count)
        self.count += 1
        start = start and _carried_over(start, instance)
        result = solve_objective(
            instance, self.objective, self.method, effort, start, self.options, self._report
        )
        self.interrupted |= result.interrupted
        return result

    def _report(self, progress: Progress) -> None:
        if self.watcher:
            self.watcher(replace(progress, seconds=self.seconds, seconds_left=self.seconds_left))


def _carried_over(schedule: Schedule, instance: Instance) -> Schedule | None:
    """The schedule in another shop, with delays if it needs them; None if those do not help."""
    same = Schedule(instance, schedule.option, schedule.start)
    is_feasible = schedule.instance is instance or not find_faults(same)
    return same if is_feasible else delayed_to_fit(schedule, instance)


def _search_on(
    series: _Series,
    first: Result,
    changes: list[Investment],
    controls: list[Result],
    outcomes: dict[Investment, Result | None],
) -> None:
    """Search on from the first schedule: in the shop as it is, and then with each change."""
    instance, proven = first.instance, first.status == "optimal"
    turn = series.seconds_left / (_CONTROLS + len(changes))
    while len(controls) < _CONTROLS and not proven and not series.interrupted:
        controls.append(series.solve(instance, first.schedule, turn))
        proven = controls[-1].status == "optimal"
    # More effort cannot improve an optimal base, so then the changes may use all that is left.
    start = controls[-1].schedule if proven and controls else first.schedule
    for done, change in enumerate(changes):
        if series.interrupted:
            return
        _log.info("Trying: %s", describe(change.kind, change.name))
        even = series.seconds_left / (len(changes) - done)
        seconds = even if proven else min(even, turn)
        try:
            outcomes[change] = series.solve(change.applied_to(instance), start, seconds)
        except NoScheduleError:
            if change.relaxes(instance):
                raise  # the start fits, so this is a defect
            outcomes[change] = None


def _best_base(first: Result, controls: list[Result], trials: dict[Investment, Result]) -> Result:
    """The shop as it is, with everything that any of the searches has learnt about it."""
    objective = first.objective
    best = min((each.schedule for each in (first, *controls)), key=lambda s: s.scores[objective])
    for trial in sorted(trials.values(), key=_score):
        # A lucky search may have found an order that is as good without the change.
        if _score(trial) < best.scores[objective]:
            fitted = delayed_to_fit(trial.schedule, first.instance)
            if fitted and fitted.scores[objective] < best.scores[objective]:
                best = fitted
    relaxed = (trial for change, trial in trials.items() if change.relaxes(first.instance))
    bound = max(each.lower_bound for each in (first, *controls, *relaxed))
    return replace(first, schedule=best, lower_bound=bound)


def _judge(change: Investment, trial: Result, base: Result, noise: int) -> Gain:
    if _score(base) < _score(trial):
        schedule = _carried_over(base.schedule, trial.instance)
        if schedule and schedule.scores[trial.objective] < _score(trial):
            trial = replace(trial, schedule=schedule)
    found = max(0, _score(base) - _score(trial))
    at_least, at_most = _bound(base) - _score(trial), _score(base) - _bound(trial)
    if change.relaxes(base.instance):
        at_least = max(0, at_least)
    if at_least == at_most:
        status, found = "proven", at_least
    elif at_least > 0:
        status = "partly proven"
    elif found > noise:
        status = "not proven"
    else:
        status, found = "within noise" if found else "none found", 0
    gain, low, high = (base.objective.to_user(base.instance, x) for x in (found, at_least, at_most))
    return Gain(change.name, trial.value, gain, low, high, status, trial, change.kind)


def _score(result: Result) -> int:
    return result.schedule.scores[result.objective]


def _bound(result: Result) -> int:
    return result.objective.from_user(result.instance, result.lower_bound)
