"""A folder of CSV files, each of which is a sheet."""

from pathlib import Path

from blockshop.formats.files import decode, read_bytes
from blockshop.formats.tables.delimited import delimited_sheets
from blockshop.formats.tables.grid import Sheet
from blockshop.instances import limits
from blockshop.instances.errors import InputError

_MOST_FILES = 200


def folder_sheets(folder: Path, encoding: str | None) -> list[Sheet]:
    """The sheets, named after the files. Hidden and empty files are passed over."""
    try:
        sizes = {
            path: path.stat().st_size
            for path in sorted(folder.iterdir())
            if is_table_name(path) and path.is_file()
        }
    except OSError as error:
        raise InputError(f"{folder}: cannot read the folder: {error.strerror}") from None
    if not any(sizes.values()):
        raise InputError(f"{folder}: this is a folder without .csv files; name a shop's file")
    if len(sizes) > _MOST_FILES or sum(sizes.values()) > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{folder}: the folder is over the limit of {_MOST_FILES} tables "
            f"or {limits.MAX_FILE_BYTES >> 20} MiB"
        )
    return [
        sheet._replace(name=path.stem if _is_unique(path, sizes) else path.name, file=str(folder))
        for path, size in sizes.items()
        if size > 2  # more than a line end
        for sheet in delimited_sheets(decode(read_bytes(path), path, encoding), path)
    ]


def is_table_name(path: Path) -> bool:
    return path.suffix.lower() in (".csv", ".tsv") and path.name[0] not in ".~"


def _is_unique(path: Path, paths: dict[Path, int]) -> bool:
    return sum(other.stem == path.stem for other in paths) == 1
