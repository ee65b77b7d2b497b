"""`load`."""

from pathlib import Path

from blockshop.formats.files import PathLike
from blockshop.formats.plans.json_reader import ResultFile
from blockshop.schedules.results import Front, Result


def load(path: PathLike) -> Result | Front:
    """Read and check a result, with the shop that it carries.

    Args:
        path: A JSON file from `save` or `--output`.
    """
    return ResultFile.open(Path(path)).load()
