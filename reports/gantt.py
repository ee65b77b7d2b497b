"""The Gantt chart in Matplotlib."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike, NDArray

from blockshop.instances.instance import Instance
from blockshop.instances.time_scale import SECONDS_PER_UNIT
from blockshop.reports import wording
from blockshop.reports.flow import flow_order
from blockshop.reports.palette import COLOURS, JOB_COLOURS
from blockshop.schedules.graph import critical_chain
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule

# A name is neither mathtext nor TeX.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

_BAR = 0.7  # of a row's height
_CROWDED = 600  # operations
_MOST_NAMED_ROWS = 100
_MOST_OUTLINED = 100
_LONGEST_NAME = 40
_BLOCKED: dict[str, Any] = {
    "facecolor": COLOURS["blocked-ground"],
    "edgecolor": COLOURS["blocked"],
    "hatch": "//////",
    "linewidth": 0,
}


def gantt_size(instance: Instance, by_job: bool) -> tuple[float, float]:
    rows = instance.num_jobs if by_job else instance.num_machines
    width = 11 if instance.num_steps < _CROWDED else 16
    return width, 1.6 + min(0.4 * rows, 4 + 0.16 * min(rows, _MOST_NAMED_ROWS))


def printable(name: str) -> str:
    """Control characters have no glyph, and would spoil an SVG file."""
    return "".join(letter if letter.isprintable() else " " for letter in name)


def tidy(ax: Axes, grid: Literal["x", "both"]) -> None:
    ax.grid(False)
    ax.grid(axis=grid, color=COLOURS["grid"])
    ax.set_axisbelow(True)
    ax.tick_params(length=0, labelsize=9)
    for spine in ax.spines.values():
        spine.set_visible(False)


def draw_gantt(ax: Axes, schedule: Schedule, by_job: bool, critical: Objective | None) -> None:
    chart = _Chart(ax, schedule, by_job)
    keys = [*chart.work(), chart.ground()]
    if critical:
        keys.append(chart.critical_path(critical))
    keys += chart.due_dates()
    chart.axes()
    below_the_axis = ScaledTranslation(0, -0.45, ax.figure.dpi_scale_trans)
    ax.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + below_the_axis,
        borderaxespad=0,
        ncols=len(keys),
        frameon=False,
        fontsize=8.5,
        columnspacing=1.2,
        handlelength=1.5,
        handletextpad=0.5,
    )


class _Chart:
    """Each method draws one layer, and returns what the legend should show of it."""

    def __init__(self, ax: Axes, schedule: Schedule, by_job: bool) -> None:
        self.ax, self.schedule, self.by_job = ax, schedule, by_job
        instance = self.instance = schedule.instance
        starts = schedule.start[instance.first_step[:-1]]
        order = np.argsort(starts, kind="stable") if by_job else np.array(flow_order(instance))
        self.row = np.argsort(order)[instance.job_of if by_job else schedule.machine]
        self.row_names = [(instance.jobs if by_job else instance.machines)[k] for k in order]
        self.has_clock = wording.finish_time(schedule) is not None
        self.first = int(instance.release.min())
        self.last = max(int(schedule.end.max()), self.first + 1)

    def x(self, ticks: ArrayLike) -> NDArray[np.float64]:
        scale = self.instance.scale
        time = np.asarray(ticks, dtype=np.float64) / scale.ticks
        if not (self.has_clock and scale.origin and scale.unit):
            return time
        days = time * SECONDS_PER_UNIT[scale.unit] / SECONDS_PER_UNIT["days"]
        return dates.date2num(scale.origin.replace(tzinfo=None)) + days

    def bars(
        self, start: ArrayLike, end: ArrayLike, row: ArrayLike, height: float = _BAR, **style: Any
    ) -> None:
        left, right, middle = np.broadcast_arrays(self.x(start), self.x(end), row)
        low, high = middle - height / 2, middle + height / 2
        corners = np.array([(left, low), (left, high), (right, high), (right, low)])
        # Snapping to pixels would drop the bars that are narrower than one.
        snap = self.instance.num_steps < _CROWDED
        self.ax.add_collection(PolyCollection(list(corners.transpose(2, 0, 1)), snap=snap, **style))

    def work(self) -> list[Artist]:
        instance, schedule = self.instance, self.schedule
        start, end, freed = schedule.start, schedule.end, schedule.freed
        held = freed > end
        self.bars(end[held], freed[held], self.row[held], 0.7 * _BAR, zorder=2, **_BLOCKED)
        colours: Any = COLOURS["busy"]
        if instance.num_jobs <= len(JOB_COLOURS):
            colours = [JOB_COLOURS[job] for job in instance.job_of]
        edge = 0.6 if instance.num_steps < _CROWDED else 0
        self.bars(start, end, self.row, facecolor=colours, edgecolor="white", lw=edge, zorder=3)
        forms = wording.labels(instance.machines if self.by_job else instance.jobs)
        named = [forms[each] for each in (schedule.machine if self.by_job else instance.job_of)]
        self.ax.add_artist(_Labels(self.ax, self.x(start), self.x(end), self.row, named))
        busy = Patch(facecolor=COLOURS["busy"], label="Processing")
        return [busy, Patch(label="Blocked", **_BLOCKED)] if held.any() else [busy]

    def ground(self) -> Artist:
        instance, colour = self.instance, COLOURS["idle"]
        lanes: tuple[ArrayLike, ArrayLike, ArrayLike]
        if self.by_job:
            lanes = instance.release, self.schedule.completion, self.row[instance.last_step]
        else:
            lanes = self.first, self.last, np.arange(instance.num_machines)
        self.bars(*lanes, facecolor=colour, lw=0, zorder=0)
        return Patch(fc=colour, ec=COLOURS["grid"], label="Waiting" if self.by_job else "Idle")

    def critical_path(self, objective: Objective) -> Artist:
        steps = critical_chain(self.schedule, objective).worked
        start, end, row = self.schedule.start, self.schedule.end, self.row
        if len(steps) > _MOST_OUTLINED:
            below = row[steps] + _BAR / 2 + 0.05
            self.bars(start[steps], end[steps], below, 0.1, facecolor=COLOURS["ink"], lw=0)
            return Line2D([], [], color=COLOURS["ink"], label="Critical path")
        style: dict[str, Any] = {"facecolor": "none", "edgecolor": COLOURS["ink"], "lw": 1.3}
        self.bars(start[steps], end[steps], row[steps], zorder=4, **style)
        links = []
        for before, after in pairwise(steps):
            edge = np.sign(row[after] - row[before]) * _BAR / 2
            x, to = self.x([end[before], start[after]])
            links.append([(x, row[before] + edge), (x, row[after] - edge), (to, row[after] - edge)])
        self.ax.add_collection(LineCollection(links, color=COLOURS["ink"], lw=0.7, zorder=1))
        return Patch(label="Critical path", **style)

    def due_dates(self) -> list[Artist]:
        instance, completion = self.instance, self.schedule.completion
        late = instance.has_due & (completion > instance.due)
        y = self.row[instance.last_step] - late * _BAR / 2
        # A far-off due date would squeeze the schedule into a corner.
        near = instance.has_due & (instance.due <= self.last + (self.last - self.first) / 3)
        keys: list[Artist] = []
        style: dict[str, Any] = {"mec": "white", "mew": 0.5, "zorder": 6}
        if self.by_job and near.any():
            self.last = max(self.last, int(instance.due[near].max()))
            x = self.x(instance.due[near])
            keys += self.ax.plot(x, y[near], "D", color=COLOURS["ink"], label="Due", **style)
        if late.any():
            x, colour = self.x(completion[late]), COLOURS["late"]
            keys += self.ax.plot(x, y[late], "v", ms=8, color=colour, label="Ends late", **style)
        return keys

    def axes(self) -> None:
        ax, count = self.ax, len(self.row_names)
        rows = range(0, count, -(-count // _MOST_NAMED_ROWS))
        ax.set_yticks(rows, [_cut(printable(self.row_names[row])) for row in rows], **LITERAL)
        ax.set_ylim(count - 0.5, -0.6)
        left, right = self.x([self.first, self.last])
        ax.set_xlim(left, right + (right - left) / 100)
        if self.has_clock:
            locator = dates.AutoDateLocator(tz="UTC")
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz="UTC"))
        else:
            unit = wording.unit_of(self.instance)
            ax.set_xlabel(f"Time ({unit})" if unit else "Time", fontsize=9)
        tidy(ax, "x")


def _cut(name: str) -> str:
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


class _Labels(Artist):
    """On each bar, the longest form of its name that fits at the size it is drawn."""

    def __init__(
        self,
        ax: Axes,
        left: NDArray[np.float64],
        right: NDArray[np.float64],
        row: ArrayLike,
        forms: Sequence[Sequence[str]],
    ) -> None:
        super().__init__()
        self._ax, self._left, self._right, self._row, self._forms = ax, left, right, row, forms
        self.set_zorder(5)
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        text = Text(ha="center", va="center_baseline", size=8, color=COLOURS["ink"], **LITERAL)
        text.set(figure=self._ax.figure, clip_box=self._ax.bbox)
        font, margin = text.get_fontproperties(), np.asarray(renderer.points_to_pixels(3))

        @cache
        def width_of(form: str) -> float:
            return renderer.get_text_width_height_descent(form, font, ismath=False)[0]

        to_pixels, frame = self._ax.transData.transform, self._ax.bbox
        left, y = to_pixels(np.column_stack([self._left, self._row])).T
        right, _ = to_pixels(np.column_stack([self._right, self._row])).T
        left, right = np.maximum(left, frame.x0), np.minimum(right, frame.x1)
        if np.ptp(to_pixels([(0, 0), (0, _BAR)])[:, 1]) < 2 * margin:
            return
        for bar in np.flatnonzero(right - left > 2 * margin).tolist():
            room = right[bar] - left[bar] - margin
            forms = map(printable, self._forms[bar])
            if form := next((each for each in forms if width_of(each) <= room), None):
                text.set(text=form, position=((left[bar] + right[bar]) / 2, y[bar]))
                text.draw(renderer)
