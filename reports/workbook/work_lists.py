"""The sheet that is handed out at the machines: a page for each, with its steps in order."""

from collections.abc import Callable
from functools import partial
from itertools import accumulate

from blockshop.formats.plans.table import Value, in_unit, moment, point_heading, schedules_of
from blockshop.instances.buffers import step_numbers
from blockshop.instances.features import Feature
from blockshop.reports.steps import changeovers_in_words, needs_in_words
from blockshop.reports.timeline import Timeline
from blockshop.reports.workbook.sheets import Highlight, Workbook
from blockshop.schedules.results import Front, Result

_Columns = dict[str, Callable[[int], Value]]  # by heading, a step's cell


def add_work_lists(book: Workbook, result: Result | Front, timelines: list[Timeline]) -> None:
    """The rows of fixed steps are shaded."""
    lists: list[list[list[Value]]] = []
    is_fixed: list[bool] = []
    for (point, schedule), timeline in zip(schedules_of(result), timelines, strict=True):
        columns = _columns(timeline)
        for name, sequence in zip(result.instance.machines, schedule.sequences, strict=True):
            if steps := sequence[~timeline.stays[sequence]].tolist():
                cells = ([cell(step) for cell in columns.values()] for step in steps)
                lists.append([[*point, name, k, *row] for k, row in enumerate(cells, 1)])
                is_fixed += (result.instance.fixed_start[steps] >= 0).tolist()
    book.add_sheet(
        "Work lists",
        [*point_heading(result), "machine", "no.", *columns],
        [row for rows in lists for row in rows],
        page_breaks=accumulate(map(len, lists[:-1])),
        shaded=is_fixed,
        locked=True,
    )


def _columns(timeline: Timeline) -> _Columns:
    """A column for a feature appears only if the shop has it."""
    schedule, instance, scale = timeline.schedule, timeline.instance, timeline.instance.scale
    times = schedule.start, schedule.end, schedule.freed, schedule.setup, schedule.setup_start
    start, end, freed, setup, setup_start = (each.tolist() for each in times)
    numbers, changeovers = step_numbers(instance).tolist(), changeovers_in_words(schedule)
    columns: _Columns = {"job": lambda k: schedule.operations[k].job, "step": numbers.__getitem__}
    if instance.has_setups:
        columns |= {
            "changeover": lambda k: Highlight(changeovers[k]) if setup[k] else None,
            in_unit(instance, "set-up"): lambda k: scale.to_user(setup[k]) or None,
            "set up from": lambda k: moment(scale, setup_start[k]) if setup[k] else None,
        }
    columns |= {
        "from": lambda k: moment(scale, start[k]),
        "until": lambda k: moment(scale, end[k]),
        "freed": lambda k: moment(scale, freed[k]),
        in_unit(instance, "blocked"): lambda k: scale.to_user(freed[k] - end[k]) or None,
    }
    if Feature.CALENDARS in instance.features:
        columns[in_unit(instance, "paused")] = lambda k: scale.to_user(timeline.paused[k]) or None
    if Feature.RESOURCES in instance.features:
        columns["needs"] = needs_in_words(instance).get
    columns["goes to"] = lambda k: _destination(timeline, k)
    if Feature.FIXED_STEPS in instance.features:
        columns["status"] = lambda k: _status(timeline, k)

    def text(texts: dict[tuple[str, int], str], step: int) -> str | None:
        return texts.get((schedule.operations[step].job, numbers[step])) or None

    for heading, texts in instance.texts.items():
        columns[f"{heading} (text)" if heading in columns else heading] = partial(text, texts)
    return columns


def _destination(timeline: Timeline, step: int) -> str | None:
    """The job's next machine, and before it any buffer in which the job really stays."""
    schedule, instance = timeline.schedule, timeline.instance
    stops: list[str] = []
    for later in range(step + 1, step + 1 + instance.steps_left[step]):
        machine = schedule.machine[later]
        if not timeline.stays[later]:
            return ", then ".join([*stops, instance.machines[machine]])
        if schedule.freed[later] > schedule.start[later]:
            stops.append(instance.groups[machine] or instance.machines[machine])
    return None


def _status(timeline: Timeline, step: int) -> str | None:
    schedule, now = timeline.schedule, timeline.instance.now
    if timeline.instance.fixed_start[step] < 0:
        return None
    if schedule.start[step] >= now:
        return "fixed"
    return "done" if schedule.end[step] <= now else "running"
