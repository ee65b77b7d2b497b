"""`load`."""

from pathlib import Path

from blockshop.instances.formats.files import PathLike
from blockshop.schedules.result_file import ResultFile
from blockshop.schedules.results import Front, Result


def load(path: PathLike) -> Result | Front:
    """Read and check a result, with the shop that it carries.

    Args:
        path: A JSON file from `save` or `--output`.
    """
    return ResultFile.open(Path(path)).load()
