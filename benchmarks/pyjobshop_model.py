"""A shop as a PyJobShop model, for the shops that such a model expresses exactly.

A step is a task, and each of its options is a mode with the same index. A step under `rsb` may
idle on its machine, and ends when the job's next step starts.
"""

import math
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
from pyjobshop import MAX_VALUE, Model, SolveStatus

from blockshop import InputError, Instance, NoScheduleError, Result, Schedule
from blockshop.hybrid.runtime.checking import checked, checked_bound
from blockshop.hybrid.runtime.effort import Effort
from blockshop.instances.arrays import NEVER
from blockshop.instances.features import CLASSIC, Feature, unsupported
from blockshop.instances.rules import Rule
from blockshop.schedules.objectives import Objective

METHOD = "pyjobshop"

_FEATURES = CLASSIC | {
    Feature.SETUPS,
    Feature.MIN_WAITS,
    Feature.MAX_WAITS,
    Feature.STEP_RELEASES,
    Feature.ASSEMBLY,
    Feature.RESOURCES,
    Feature.LATEST_ENDS,
}
# Releases are put on the tasks and not on the jobs, so a job's flow time is its completion.
_WEIGHT_OF = {
    Objective.MAKESPAN: "weight_makespan",
    Objective.TOTAL_TARDINESS: "weight_total_tardiness",
    Objective.TOTAL_COMPLETION: "weight_total_flow_time",
}


def require_expressible(shop: Instance, objective: Objective) -> None:
    """Refuse, by name, whatever the model would leave out or only approximate."""
    missing = [feature.value for feature in unsupported(shop, _FEATURES)]
    missing += [f"the rule {rule.label}" for rule in shop.rules_used & {Rule.RCB, Rule.RCB_STAR}]
    blocks = shop.rule == Rule.RSB
    has_waits = (shop.min_wait > 0) | (shop.max_wait < NEVER)
    obstacles = {
        f"the objective {objective}": objective not in _WEIGHT_OF,
        "rsb without --swap": not shop.swap and _can_form_a_ring(shop),
        "a rule that depends on the chosen machine": (
            shop.rule != shop.rule[shop.first_option[shop.step_of]]
        ).any(),
        "waits after a blocking step whose duration depends on the machine": (
            blocks & has_waits[shop.step_of] & (shop.duration != shop.shortest[shop.step_of])
        ).any(),
        "resources for a step that blocks or takes no time": np.isin(
            shop.step_of[blocks | (shop.duration == 0)], shop.needs[:, 0]
        ).any(),
        "set-ups together with steps of duration 0": shop.has_setups and not shop.duration.all(),
        "times above 2^42 ticks": shop.horizon > MAX_VALUE,
    }
    missing += [name for name, is_present in obstacles.items() if is_present]
    if missing:
        raise InputError(f"the baseline does not support {', '.join(missing)}")


def solve(shop: Instance, objective: Objective, effort: Effort) -> Result:
    """PyJobShop's best schedule, checked. Building the model does not count towards the time."""
    outcome = _model(shop, objective).solve(
        time_limit=effort.seconds,
        display=False,
        num_workers=effort.workers,
        random_seed=effort.seed % 2**31,
        catch_sigint_signal=False,  # else a run that Ctrl-C cut short would count as a whole one
    )
    if outcome.status == SolveStatus.INFEASIBLE:
        raise NoScheduleError("PyJobShop proved that no schedule exists", "infeasible")
    if not outcome.best.tasks:
        raise NoScheduleError(f"PyJobShop found no schedule (status {outcome.status.value})")
    tasks = outcome.best.tasks[: shop.num_steps]
    option, start = np.array([(task.mode, task.start) for task in tasks]).T
    schedule = checked(Schedule(shop, option, start), METHOD)
    bound = math.ceil(outcome.lower_bound - 1e-6)
    return Result(
        schedule=schedule,
        objective=objective,
        lower_bound=checked_bound(bound, schedule, objective, METHOD),
        method=METHOD,
        seed=effort.seed,
        seconds=outcome.runtime,
    )


def _can_form_a_ring(shop: Instance) -> bool:
    """Whether blocked jobs can wait for each other in a circle. In a line they cannot."""
    moves = nx.DiGraph(
        (shop.machine[option], shop.machine[following])
        for option in np.flatnonzero(shop.rule == Rule.RSB)
        for following in shop.options_of(shop.step_of[option] + 1)
        if shop.machine[option] != shop.machine[following]
    )
    return not nx.is_directed_acyclic_graph(moves)


def _model(shop: Instance, objective: Objective) -> Model:
    model = Model()
    for name in shop.machines:
        model.add_machine(name=name)
    for capacity in shop.capacity.tolist():
        model.add_renewable(capacity)
    for job in range(shop.num_jobs):
        _add_job(model, shop, job, objective)
    for before, after in shop.precedences.tolist():
        model.add_end_before_start(model.tasks[before], model.tasks[after])
    if shop.has_setups:
        _add_setups(model, shop)
    # The constraint is costly, so it is left out where the rules already forbid overtaking.
    if shop.permutation and not shop.with_rules(permutation=False).keeps_one_order:
        for first, second in pairwise(shop.machine[shop.steps_of(0)].tolist()):
            model.add_same_sequence(model.resources[first], model.resources[second])
    model.set_objective(**{_WEIGHT_OF[objective]: 1})
    return model


def _add_job(model: Model, shop: Instance, index: int, objective: Objective) -> None:
    counts = shop.has_due[index] or not objective.needs_due_dates
    job = model.add_job(
        weight=int(shop.weight[index]) if counts else 0,
        due_date=int(shop.due[index]),
        deadline=min(int(shop.latest_end[index]), MAX_VALUE),
    )
    for step in shop.steps_of(index):
        blocks = bool(shop.rule[shop.first_option[step]] == Rule.RSB)
        task = model.add_task(job, earliest_start=int(shop.not_before[step]), allow_idle=blocks)
        _, pools, amounts = shop.needs[shop.needs[:, 0] == step].T.tolist()
        for option in shop.options_of(step):
            used = [shop.machine[option], *(shop.num_machines + pool for pool in pools)]
            resources = [model.resources[each] for each in used]
            model.add_mode(task, resources, int(shop.duration[option]), [0, *amounts])
    for step in shop.steps_of(index)[:-1]:
        _link_to_next(model, shop, step)


def _link_to_next(model: Model, shop: Instance, step: int) -> None:
    task, following = model.tasks[step], model.tasks[step + 1]
    option = shop.first_option[step]
    least, most = int(shop.min_wait[step]), int(shop.longest_wait[option])
    if shop.rule[option] == Rule.RSB:
        # The task's end is the moment when the job leaves, so waits count from its start.
        duration = int(shop.duration[option])
        model.add_end_at_start(task, following)
        if least:
            model.add_start_before_start(task, following, duration + least)
        if most < NEVER:
            model.add_start_before_start(following, task, -duration - most)
    elif least == most:
        model.add_end_at_start(task, following, least)
    else:
        model.add_end_before_start(task, following, least)
        if most < NEVER:
            model.add_start_before_end(following, task, -most)


def _add_setups(model: Model, shop: Instance) -> None:
    table = shop.changeover_table
    first_setup = table.times[table.first_row[shop.machine] + table.column] + shop.own_setup
    for index, machine in enumerate(model.resources[: shop.num_machines]):
        options = np.flatnonzero(shop.machine == index).tolist()
        tasks = {option: model.tasks[shop.step_of[option]] for option in options}
        for before, after in permutations(options, 2):
            is_next = shop.step_of[after] == shop.step_of[before] + 1
            still_held = is_next and shop.rule[before] == Rule.RSB
            time = table.times[table.row[before] + table.column[after]] + shop.own_setup[after]
            if time and not still_held:
                model.add_setup_time(machine, tasks[before], tasks[after], int(time))
        if first_setup.any():
            # PyJobShop has set-ups only between tasks, so an empty task opens each machine.
            opening = model.add_task(latest_end=0)
            model.add_mode(opening, machine, 0)
            for option in options:
                model.add_setup_time(machine, opening, tasks[option], int(first_setup[option]))
