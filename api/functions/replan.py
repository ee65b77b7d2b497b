"""`replan`."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

from blockshop.arguments.earlier_plans import at_time, read_earlier_plan, warn_if_before
from blockshop.arguments.moments import Length, Moment, length_in_ticks, moment_in_ticks
from blockshop.arguments.requests import prepare_monitor, prepare_request, require_instance
from blockshop.arguments.schedules import Source, opened, warn_of_other_rules
from blockshop.formats.files import PathLike
from blockshop.hybrid.distributed.local_or_cluster import effort_for, solve_at
from blockshop.hybrid.runtime.progress import Watcher
from blockshop.instances.errors import located
from blockshop.instances.instance import Instance
from blockshop.planning.replanning.solving import solve_from_plan
from blockshop.schedules.results import Result


def replan(
    instance: Instance,
    plan: Source,
    now: Moment,
    *,
    freeze: Length = 0,
    objective: str | Sequence[str] | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    point: int | None = None,
    options: Mapping[str, object] | None = None,
    progress: Watcher | None = None,
    cluster: str | None = None,
    checkpoint: PathLike | None = None,
) -> Result:
    """Make a new plan that keeps what has begun, and moves the rest only where that gains.

    The result's `changes` say what differs, and its `instance` is the shop as it was solved.

    Args:
        instance: Today's shop. Its own fixed steps record what really happened, and win over the
            plan.
        plan: The earlier result, schedule, list of operations or file. Its operations are matched
            by job name and step; those that start before `now` have begun.
        now: A date and time, as a `datetime` or as text, or the time since the shop's time 0.
        freeze: Steps that were planned to start within this time keep their machine and order. A
            number in the shop's unit, a `timedelta`, or text such as "2h".
        point: If `plan` is a front, the point that was carried out, from 1.
        objective: As in `solve`; by default what the plan minimised, or else the makespan.
        method, time_limit, iterations, workers, seed: As in `solve`.
        options, progress, cluster, checkpoint: As in `solve`.

    Raises:
        InputError: An argument is wrong, or the shop's fixed steps contradict each other.
        NoScheduleError: The hard limits can no longer be met, or no schedule was found in time.
    """
    effort = effort_for(cluster, time_limit, iterations, workers, seed)
    require_instance(instance)
    plan = opened(plan)
    warn_of_other_rules(plan, instance)
    shop, earlier, priorities, made_at = read_earlier_plan(plan, instance, point)
    with located("--now"):
        moment = moment_in_ticks(now, shop.scale)
    shop = at_time(shop, moment, earlier)
    warn_if_before(shop, made_at)
    with located("--freeze"):
        frozen_ticks = math.ceil(length_in_ticks(freeze, shop.scale))
    objective = (priorities or "makespan") if objective is None else objective
    return solve_from_plan(
        prepare_request(shop, objective, method, effort, options),
        earlier,
        frozen_ticks,
        partial(solve_at, cluster),
        prepare_monitor(progress, checkpoint),
    )
