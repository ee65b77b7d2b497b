"""The layers of the Gantt chart that only plants have. Each yields its keys for the legend."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from blockshop.instances.arrays import NEVER
from blockshop.reports.changes import moved_steps
from blockshop.reports.palette import COLOURS
from blockshop.reports.pictures.chart import BAR, Chart
from blockshop.schedules.changes import Changes

_CLOSED = {
    "pause": ("Closed", None),
    "stop": ("Closed, no step under way", "...."),
    "empty": ("Closed and empty", "xxxx"),
    "unlisted": ("Closes as usual, not drawn", "||"),
}


def draw_layers(chart: Chart, changes: Changes | None) -> Iterator[Artist]:
    yield from _setups(chart)
    yield from _closed_time(chart)
    yield from _pauses(chart)
    yield from _usage(chart)
    yield from _latest_ends(chart)
    if changes:
        yield from _moved(chart, changes)
    if now := chart.instance.now:
        yield chart.ax.axvline(float(chart.x(now)), color=COLOURS["now"], zorder=7, label="Now")


def _setups(chart: Chart) -> Iterator[Artist]:
    """A set-up may overlap the job's step before, so a chart by job leaves it out."""
    steps = chart.steps[chart.schedule.setup[chart.steps] > 0]
    if len(steps) and not chart.by_job:
        step, start, end = chart.open_parts(steps, chart.schedule.setup_start, chart.schedule.start)
        chart.bars(start, end, chart.row[step], 0.45 * BAR, fc=COLOURS["setup"], lw=0, zorder=3)
        yield Patch(facecolor=COLOURS["setup"], label="Set-up")


def _closed_time(chart: Chart) -> Iterator[Artist]:
    """By machine, each row has its own. By job, the time in which all are closed spans all rows."""
    timeline, count = chart.timeline, len(chart.row_names)
    lanes = [
        (timeline.closed_time[row.machines[0]], float(k))
        for k, row in enumerate(chart.rows)
        if row.usage is None
    ] or [(timeline.common_closed_time, (count - 1) / 2)]
    for kind, (label, hatch) in _CLOSED.items():
        found = [(getattr(time, kind), row) for time, row in lanes if getattr(time, kind)]
        if found:
            spans = [(each.start, each.end, np.full(len(each.end), row)) for each, row in found]
            style: dict[str, Any] = {"fc": COLOURS["closed"], "ec": COLOURS["muted"], "lw": 0}
            start, end, rows = np.concatenate(spans, axis=1)
            height = count if chart.by_job else 0.94
            chart.bars(start, end, rows, height, hatch=hatch, zorder=0.2, **style)
            yield Patch(label=label, hatch=hatch, **style)


def _pauses(chart: Chart) -> Iterator[Artist]:
    step, start, end = chart.parts
    resumed = np.flatnonzero(step[1:] == step[:-1]) + 1
    if len(resumed):
        style: dict[str, Any] = {"color": COLOURS["accent"], "linestyle": "--", "lw": 1.2}
        spans = chart.x(end[resumed - 1]), chart.x(start[resumed])
        chart.ax.hlines(chart.row[step[resumed]], *spans, zorder=3, **style)
        yield Line2D([], [], label="Paused step", **style)


def _usage(chart: Chart) -> Iterator[Artist]:
    """The full height of a row is the capacity of its buffer or resource."""
    usages = [*chart.timeline.buffers, *chart.timeline.resources]
    rows = [(k, usages[row.usage]) for k, row in enumerate(chart.rows) if row.usage is not None]
    for row, usage in rows:
        used = np.flatnonzero(usage.levels)
        height = BAR * usage.levels[used] / max(usage.capacity, 1)
        colours = np.where(usage.levels[used] < usage.capacity, COLOURS["used"], COLOURS["full"])
        spans = usage.times[used], usage.times[used + 1]
        chart.bars(*spans, row + (BAR - height) / 2, height, facecolor=colours, lw=0, zorder=3)
    if rows:
        yield Patch(facecolor=COLOURS["used"], label="In use")
        yield Patch(facecolor=COLOURS["full"], label="All in use")


def _latest_ends(chart: Chart) -> Iterator[Artist]:
    instance = chart.instance
    shown = instance.latest_end <= min(chart.last, NEVER - 1)
    if chart.by_job and shown.any():
        x, y = chart.x(instance.latest_end[shown]), chart.row[instance.last_step[shown]]
        style: dict[str, Any] = {"color": COLOURS["late"], "ms": 11, "mew": 2, "zorder": 6}
        yield from chart.ax.plot(x, y, "|", label="Latest end", **style)


def _moved(chart: Chart, changes: Changes) -> Iterator[Artist]:
    if steps := [*moved_steps(changes, chart.schedule)]:
        x, y = chart.x(chart.schedule.start[steps]), chart.row[steps] - BAR / 2
        style: dict[str, Any] = {"color": COLOURS["moved"], "ms": 4, "mew": 0, "zorder": 6}
        yield from chart.ax.plot(x, y, "o", label="Moved", **style)
