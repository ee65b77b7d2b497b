"""What would a buffer after each blocking machine buy?

A buffer only shortens holds. So every schedule of the shop fits the shop with a buffer, and every
lower bound of the shop with a buffer holds for the shop without.
"""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from blockshop.heuristics import clock
from blockshop.hybrid.runtime.effort import Effort
from blockshop.hybrid.solving import Progress, Watcher, checked, solve_objective
from blockshop.instances.errors import InputError
from blockshop.instances.instance import BoolArray, Instance
from blockshop.instances.rules import Rule
from blockshop.schedules.objectives import Objective
from blockshop.schedules.results import Result
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import delayed_to_fit

_FIRST_SHARE = 0.25  # of the time limit goes to the schedule that all start from
_CONTROLS = 3  # further searches without a buffer; their spread is the noise

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Buffer:
    """What a buffer after one machine buys, in the objective's unit.

    `gain` is what the search found, or 0 if that may be noise. The gain between the two optima is
    proven to lie from `at_least` to `at_most`. `status` is "proven" when those agree, "partly
    proven" when `at_least` is above 0, and else "not proven", "within noise" or "none found".
    """

    machine: str
    value: float
    gain: float
    at_least: float
    at_most: float
    status: str
    result: Result = field(repr=False)


@dataclass(frozen=True)
class WhatIf:
    """The shop as it is, and its blocking machines by falling gain."""

    base: Result
    buffers: tuple[Buffer, ...]
    noise: float  # how far equal searches without a buffer ended apart
    untried: tuple[str, ...]  # the machines that Ctrl-C left out
    interrupted: bool


def blocking_machines(instance: Instance) -> list[int]:
    return np.unique(instance.machine[_blocks(instance)]).tolist()


def with_buffer(instance: Instance, machine: int) -> Instance:
    """No step blocks this machine any more. No-wait is a need of the process, and stays."""
    freed = _blocks(instance) & (instance.machine == machine)
    rules = list(instance.machine_rules)
    if rules[machine] is not Rule.NO_WAIT:
        rules[machine] = Rule.NONE
    own_rule = np.where(freed, Rule.NONE, instance.own_rule)
    return replace(instance, own_rule=own_rule, machine_rules=tuple(rules))


def _blocks(instance: Instance) -> BoolArray:
    return (instance.rule != Rule.NONE) & (instance.rule != Rule.NO_WAIT)


def compare_buffers(
    instance: Instance,
    objective: Objective,
    method: str,
    effort: Effort,
    start: Schedule | None,
    options: Mapping[str, object] | None,
    watcher: Watcher | None,
) -> WhatIf:
    """The time limit covers all searches; a number of iterations is for each."""
    machines = blocking_machines(instance)
    if not machines:
        raise InputError(
            f"no machine of {instance.name!r} blocks, so a buffer would change nothing; "
            "say which do, with --blocking or a 'blocking' column"
        )
    series = _Series(objective, method, effort, options, watcher)
    first = series.solve(instance, start, _FIRST_SHARE * effort.seconds)
    controls: list[Result] = []
    trials: dict[int, Result] = {}
    try:
        _search_on(series, first, machines, controls, trials)
    except KeyboardInterrupt:  # between two searches
        series.interrupted = True
    base = _best_base(first, controls, list(trials.values()))
    base = replace(base, seconds=series.seconds, interrupted=series.interrupted)
    scores = [_score(each) for each in controls if not each.interrupted]
    noise = max(scores) - min(scores) if scores and base.status != "optimal" else 0
    buffers = [_judge(instance.machines[each], trials[each], base, noise) for each in trials]
    buffers.sort(key=lambda each: (-each.gain, -each.at_least, each.value, -each.at_most))
    untried = tuple(instance.machines[each] for each in machines if each not in trials)
    spread = objective.to_user(instance, noise)
    return WhatIf(base, tuple(buffers), spread, untried, series.interrupted)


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
        start = start and Schedule(instance, start.option, start.start)
        result = solve_objective(
            instance, self.objective, self.method, effort, start, self.options, self._report
        )
        self.interrupted |= result.interrupted
        return result

    def _report(self, progress: Progress) -> None:
        if self.watcher:
            self.watcher(replace(progress, seconds=self.seconds, seconds_left=self.seconds_left))


def _search_on(
    series: _Series,
    first: Result,
    machines: list[int],
    controls: list[Result],
    trials: dict[int, Result],
) -> None:
    """Search on from the first schedule: without a buffer, and then with each."""
    instance, proven = first.instance, first.status == "optimal"
    turn = series.seconds_left / (_CONTROLS + len(machines))
    while len(controls) < _CONTROLS and not proven and not series.interrupted:
        controls.append(series.solve(instance, first.schedule, turn))
        proven = controls[-1].status == "optimal"
    # More effort cannot improve an optimal base, so then the buffers may use all that is left.
    start = controls[-1].schedule if proven and controls else first.schedule
    for done, machine in enumerate(machines):
        if series.interrupted:
            return
        _log.info("Trying a buffer after %s", instance.machines[machine])
        even = series.seconds_left / (len(machines) - done)
        seconds = even if proven else min(even, turn)
        trials[machine] = series.solve(with_buffer(instance, machine), start, seconds)


def _best_base(first: Result, controls: list[Result], trials: list[Result]) -> Result:
    """The shop as it is, with everything that any of the searches has learnt about it."""
    objective = first.objective
    best = min((each.schedule for each in (first, *controls)), key=lambda s: s.scores[objective])
    for trial in sorted(trials, key=_score):
        # A lucky search may have found an order that is as good without the buffer.
        if _score(trial) < best.scores[objective]:
            fitted = delayed_to_fit(trial.schedule, first.instance)
            if fitted and fitted.scores[objective] < best.scores[objective]:
                best = fitted
    bound = max(each.lower_bound for each in (first, *controls, *trials))
    return replace(first, schedule=best, lower_bound=bound)


def _judge(machine: str, trial: Result, base: Result, noise: int) -> Buffer:
    if _score(base) < _score(trial):
        schedule = Schedule(trial.instance, base.schedule.option, base.schedule.start)
        trial = replace(trial, schedule=checked(schedule, trial.method))
    found = _score(base) - _score(trial)
    at_least = max(0, _bound(base) - _score(trial))
    at_most = _score(base) - _bound(trial)
    if at_least == at_most:
        status = "proven"
    elif at_least:
        status = "partly proven"
    elif found > noise:
        status = "not proven"
    else:
        status, found = "within noise" if found else "none found", 0
    gain, low, high = (base.objective.to_user(base.instance, x) for x in (found, at_least, at_most))
    return Buffer(machine, trial.value, gain, low, high, status, trial)


def _score(result: Result) -> int:
    return result.schedule.scores[result.objective]


def _bound(result: Result) -> int:
    return result.objective.from_user(result.instance, result.lower_bound)
