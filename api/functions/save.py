"""`save`."""

from pathlib import Path

from blockshop.formats.files import PathLike
from blockshop.results.outputs import write_output
from blockshop.schedules.results import Front, Result


def save(result: Result | Front, path: PathLike) -> None:
    """Write a result to a file, whole or not at all.

    Args:
        result: What `solve`, `replan` or `pareto` returned.
        path: Its suffix picks the kind: .json, .html, .csv, .xlsx, .png or .svg.
    """
    write_output(result, Path(path))
