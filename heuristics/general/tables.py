"""The inner model as the tables that the general search's kernels read.

Lags and holds become fields of the steps and options that they concern, so that a kernel finds
them without a search.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from blockshop.heuristics.general.openings import FAR
from blockshop.heuristics.kernels.records import Record, Table, columns
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.inner import ALWAYS, END, SETUP, START, InnerModel, side_of, step_at


class Option(Record):
    machine: int
    duration: int
    row: int  # in the changeovers, as the earlier of two options
    column: int  # as the later one
    setup: int  # besides the changeover
    reach: int  # how many steps ahead in its job the hold on the machine ends
    at_end: int  # whether it ends at that step's end, rather than at its start
    max_wait: int  # from its end to the start of the job's next step
    usable: int


class Need(Record):
    step: int
    pool: int
    amount: int


class StepData(Record):
    """What a step has in every schedule."""

    job: int
    depth: int  # how many steps of its job come before it
    is_last: int
    least: int  # its earliest start
    setup_from: int  # the earliest start of its set-up
    min_wait: int  # from its end to the start of the job's next step
    hard_end: int  # the latest end that its limits allow
    is_fixed: int  # whether they leave it one start
    shortest: int  # its least duration
    work_after: int  # the least time from its end to that of its job
    first_option: int
    end_option: int
    first_need: int
    end_need: int
    first_link: int  # the steps of other jobs that must end before it starts,
    first_successor: int  # then those that wait for its end
    end_link: int


class Tables(NamedTuple):
    steps: Table[StepData]
    options: Table[Option]  # the shop's, then one per machine that stands for "no step before"
    needs: Table[Need]
    capacity: IntArray  # per pool that can run short
    links: IntArray
    changeovers: IntArray


@lru_cache(maxsize=2)
def tables_of(model: InnerModel) -> Tables:
    steps = StepData.zeros(model.num_steps)
    own, options = columns(steps), model.options
    own.job, own.first_option, own.end_option = model.job_of, options.first[:-1], options.first[1:]
    last = model.first_step[1:] - 1
    own.is_last[last] = True
    own.depth = np.arange(model.num_steps) - model.first_step[model.job_of]
    own.least, own.setup_from = model.earliest[START::3], model.earliest[SETUP::3]
    own.is_fixed, own.hard_end = model.latest[START::3] < NEVER, _hard_ends(model)
    own.shortest = np.minimum.reduceat(options.duration, options.first[:-1])
    max_wait, links = _add_lags(model, steps)
    through = np.cumsum(own.shortest + own.min_wait) - own.min_wait
    own.work_after = through[last[model.job_of]] - through
    return Tables(
        steps, _options(model, max_wait), *_needs(model, steps), links, model.changeovers.times
    )


def _hard_ends(model: InnerModel) -> IntArray:
    ends, options = np.minimum(model.latest[END::3], FAR), model.options
    starts = model.latest[START::3]
    for option in np.flatnonzero((starts[options.step] < NEVER) & options.usable).tolist():
        step, duration = options.step[option], int(options.duration[option])
        calendar, start = model.calendars[options.machine[option]], int(starts[step])
        fits = calendar.earliest_start(start, duration) == start
        ends[step] = min(ends[step], calendar.after_work(start, duration) if fits else start - 1)
    return ends


def _add_lags(model: InnerModel, steps: Table[StepData]) -> tuple[IntArray, IntArray]:
    """Fill in the least waits and the links. Return the options' longest waits, and the links."""
    lags, own = model.lags, columns(steps)
    tail, head = step_at(lags.source), step_at(lags.target)
    in_job = model.job_of[tail] == model.job_of[head]
    is_forward = (side_of(lags.source) == END) & (side_of(lags.target) == START)
    is_route, is_backward = is_forward & in_job & (head == tail + 1), in_job & (head == tail - 1)
    np.maximum.at(own.min_wait, tail[is_route], lags.least[is_route])

    longest, always = np.full(model.num_steps, NEVER), lags.option == ALWAYS
    np.minimum.at(longest, head[is_backward & always], -lags.least[is_backward & always])
    max_wait, some = longest[model.options.step], is_backward & ~always
    np.minimum.at(max_wait, lags.option[some], -lags.least[some])

    is_link = is_forward & ~in_job
    keys = np.concatenate([2 * head[is_link], 2 * tail[is_link] + 1])
    order = np.argsort(keys, kind="stable")
    edges = np.searchsorted(keys[order], np.arange(2 * model.num_steps + 1))
    own.first_link, own.first_successor, own.end_link = edges[:-1:2], edges[1::2], edges[2::2]
    return max_wait, np.concatenate([tail[is_link], head[is_link]])[order]


def _options(model: InnerModel, max_wait: IntArray) -> Table[Option]:
    given, holds, changeovers = model.options, model.machine_holds, model.changeovers
    options = Option.zeros(len(given.step) + model.num_machines)
    columns(options).row = np.append(changeovers.row, changeovers.first_row)
    columns(options).at_end, columns(options).max_wait = True, NEVER
    own = columns(options)[: len(given.step)]
    own.machine, own.duration, own.usable = given.machine, given.duration, given.usable
    own.column, own.setup, own.max_wait = changeovers.column, given.setup, max_wait
    own.reach, own.at_end = step_at(holds.end) - given.step, side_of(holds.end) == END
    return options


def _needs(model: InnerModel, steps: Table[StepData]) -> tuple[Table[Need], IntArray]:
    """The holds on pools that can run short. No more steps run at once than there are machines."""
    holds = model.pool_holds
    most = [
        np.sort(holds.amount[holds.resource == pool])[-model.num_machines :].sum()
        for pool in range(len(model.capacity))
    ]
    is_scarce = most > model.capacity
    holds = holds[is_scarce[holds.resource]]
    needs = Need.zeros(len(holds))
    own = columns(needs)
    own.step, own.amount = step_at(holds.begin), holds.amount
    own.pool = (np.cumsum(is_scarce) - 1)[holds.resource]
    edges = np.searchsorted(own.step, np.arange(model.num_steps + 1))
    columns(steps).first_need, columns(steps).end_need = edges[:-1], edges[1:]
    return needs, model.capacity[is_scarce]


def mirrored_tables(tables: Tables) -> Tables:
    """The same shop with time running backwards, so its steps are numbered from the other end."""
    steps = tables.steps.copy()
    own, given = columns(steps), columns(tables.steps)[::-1]
    own[:] = given
    own.is_last, own.min_wait = given.depth == 0, np.roll(given.min_wait, -1)
    first = np.maximum.accumulate(np.arange(len(own)) * given.is_last)
    own.depth = np.arange(len(own)) - first
    links = len(own) - 1 - tables.links[::-1]
    own.first_link, own.end_link = len(links) - given.end_link, len(links) - given.first_link
    own.first_successor = len(links) - given.first_successor
    return tables._replace(steps=steps, links=np.ascontiguousarray(links))
