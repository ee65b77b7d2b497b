"""Scheduling for shops where a finished job can block its machine."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from blockshop.bench.running import benchmark
    from blockshop.bench.summary import Benchmark
    from blockshop.buffers import what_if
    from blockshop.comparing import compare
    from blockshop.hybrid.what_if import WhatIf
    from blockshop.instances.builder import Builder
    from blockshop.instances.errors import InputError, InputWarning, NoScheduleError
    from blockshop.instances.formats.reading import read
    from blockshop.instances.formats.writing import write
    from blockshop.instances.generators import (
        mixed_flow_shop,
        rcb_job_shop,
        taillard_flow_shop,
        taillard_job_shop,
        with_due_dates,
    )
    from blockshop.instances.instance import Instance
    from blockshop.library import check, load, pareto, save, solve
    from blockshop.reports.plots import plot_front, plot_gantt, plot_progress
    from blockshop.schedules.fronts.measures import Comparison
    from blockshop.schedules.graph import critical_path, schedule_graph
    from blockshop.schedules.results import Front, Result
    from blockshop.schedules.schedule import Operation, Schedule

__all__ = [
    "Benchmark",
    "Builder",
    "Comparison",
    "Front",
    "InputError",
    "InputWarning",
    "Instance",
    "NoScheduleError",
    "Operation",
    "Result",
    "Schedule",
    "WhatIf",
    "benchmark",
    "check",
    "compare",
    "critical_path",
    "load",
    "mixed_flow_shop",
    "pareto",
    "plot_front",
    "plot_gantt",
    "plot_progress",
    "rcb_job_shop",
    "read",
    "save",
    "schedule_graph",
    "solve",
    "taillard_flow_shop",
    "taillard_job_shop",
    "what_if",
    "with_due_dates",
    "write",
]

# Names load on first use, so that `blockshop --help` does not wait for NumPy.
_HOMES = {
    "bench.running": ("benchmark",),
    "bench.summary": ("Benchmark",),
    "buffers": ("what_if",),
    "hybrid.what_if": ("WhatIf",),
    "comparing": ("compare",),
    "instances.builder": ("Builder",),
    "instances.errors": ("InputError", "InputWarning", "NoScheduleError"),
    "instances.generators": (
        "mixed_flow_shop",
        "rcb_job_shop",
        "taillard_flow_shop",
        "taillard_job_shop",
        "with_due_dates",
    ),
    "instances.instance": ("Instance",),
    "instances.formats.reading": ("read",),
    "instances.formats.writing": ("write",),
    "library": ("check", "load", "pareto", "save", "solve"),
    "reports.plots": ("plot_front", "plot_gantt", "plot_progress"),
    "schedules.graph": ("critical_path", "schedule_graph"),
    "schedules.fronts.measures": ("Comparison",),
    "schedules.results": ("Front", "Result"),
    "schedules.schedule": ("Operation", "Schedule"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
