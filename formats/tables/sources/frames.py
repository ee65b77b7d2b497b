"""pandas data frames as sheets. pandas is only used if the caller has imported it."""

import sys
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from blockshop.formats.tables.grid import Row, Rows, Sheet
from blockshop.formats.tables.sources.cells import as_cell, require_size
from blockshop.instances.errors import InputError

SOURCE = "DataFrame"  # what messages call a frame


def _is_frame(source: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(source, pandas.DataFrame)


def frame_sheets(source: Any) -> list[Sheet]:
    """One frame, or a frame for each sheet's name. Messages count rows by position, from 0."""
    if _is_frame(source):
        return [Sheet(SOURCE, Rows(_rows(source, SOURCE)))]
    if not isinstance(source, Mapping):
        raise InputError(f"a shop is read from a path or a DataFrame, not {type(source).__name__}")
    sheets = []
    for name, frame in source.items():
        place = f"{SOURCE} {name!r}"
        if not _is_frame(frame):
            raise InputError(f"the sheet {name!r} must be a DataFrame, not {type(frame).__name__}")
        sheets.append(Sheet(place, Rows(_rows(frame, place)), name=str(name)))
    return sheets


def _rows(frame: Any, place: str) -> Iterator[Row]:
    require_size(place, len(frame), frame.size)
    titles = [_title(title) for title in frame.columns]
    columns = [frame.iloc[:, k] for k in range(len(titles))]
    # An index of names, or one with a name, is data. Plain row numbers are not.
    index = frame.index
    if any(index.names) or (index.dtype.kind not in "iu" and len(index)):
        titles[:0] = ["" if name is None else str(name) for name in index.names]
        columns[:0] = [index.get_level_values(k) for k in range(index.nlevels)]
    yield -1, [*titles]
    for number, cells in enumerate(zip(*map(_cells, columns), strict=True)):
        if cells.count("") < len(cells):
            yield number, [*cells]


def _title(title: object) -> str:
    text = " ".join(map(str, title)) if isinstance(title, tuple) else str(title)
    return "" if text.startswith("Unnamed: ") else text


def _cells(column: Any) -> list[Any]:
    if column.dtype == np.float32:  # its nearest decimal, not all its binary digits
        column = column.astype(str).astype(float)
    pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if is_missing else as_cell(_plain(value)) for value, is_missing in pairs]


def _plain(value: Any) -> object:
    if type(value) in (str, int, float):
        return value
    if isinstance(value, Decimal):
        return int(value) if value.is_finite() and value == value.to_integral() else float(value)
    if isinstance(value, list | tuple | set | np.ndarray):
        return f"[{', '.join(map(str, value))}]"
    if hasattr(value, "to_pydatetime"):
        return value.to_pydatetime(warn=False)
    if hasattr(value, "to_pytimedelta"):
        return value.to_pytimedelta()
    return value.item() if isinstance(value, np.generic) else value
