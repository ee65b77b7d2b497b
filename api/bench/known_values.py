"""References from a CSV file of known values."""

import csv
import io
import math
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from blockshop.bench.rows import BEST_KNOWN, BOUND, OPTIMAL, Reference
from blockshop.instances.errors import InputError, InputWarning, located, unknown
from blockshop.instances.formats.files import read_text
from blockshop.instances.instance import Instance
from blockshop.schedules.objectives import Objective, parse_objective

_KINDS = {"optimal": OPTIMAL, "best-known": BEST_KNOWN, "feasible": BEST_KNOWN, "bound": BOUND}
_TRUTH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def read_known_values(
    path: Path, shops: Mapping[str, Instance], objective: Objective
) -> dict[str, Reference]:
    """The reference of each shop that has a row for its name, its rules and this objective."""
    found: dict[str, Reference] = {}
    for line, cells in _records(path):
        name = cells["instance"]
        with located(f"{path}, line {line}"):
            reference = _reference(cells)
            fits = reference and name in shops and _applies(cells, shops[name], objective)
            if reference and fits and found.setdefault(name, reference) != reference:
                raise InputError(f"an earlier row gives {name!r} another value under these rules")
    if missing := [name for name in shops if name not in found]:
        names = ", ".join(missing[:5]) + (f" and {len(missing) - 5} more" if missing[5:] else "")
        message = f"{path} has no value under these rules for {names}; those rows get no gap"
        warnings.warn(message, InputWarning, stacklevel=2)
    return found


def _records(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line number, and its cells that are not empty."""
    reader = csv.reader(io.StringIO(read_text(path), newline=""))
    try:
        header = [name.strip().lower() for name in next(reader)]
        for name in ("instance", "value"):
            if name not in header:
                raise InputError(f"{path}: a file of known values needs the column {name!r}")
        for record in reader:
            cells = [cell.strip() for cell in record]
            if any(cells[len(header) :]):
                raise InputError(f"{path}, line {reader.line_num}: more cells than columns")
            filled = {name: cell for name, cell in zip(header, cells, strict=False) if cell}
            yield reader.line_num, {"instance": ""} | filled
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None


def _reference(cells: Mapping[str, str]) -> Reference | None:
    status = cells.get("status", BEST_KNOWN).lower().replace("_", "-").replace(" ", "-")
    if status not in _KINDS:
        raise unknown("status", cells["status"], _KINDS)
    bound = _number(cells, "lower_bound") if "lower_bound" in cells else -math.inf
    if "value" not in cells:
        return Reference(bound, BOUND) if "lower_bound" in cells else None
    value = _number(cells, "value")
    if bound > value:
        raise InputError(f"the lower bound {bound} is above the value {value}")
    kind = _KINDS[status]
    return Reference(value, OPTIMAL if bound == value and kind != BOUND else kind, bound)


def _applies(cells: Mapping[str, str], shop: Instance, objective: Objective) -> bool:
    """Whether the row's rules, as far as it states them, make the same problem as the run's."""
    named = cells.get("objective", objective).lower().replace("_", "-")
    if named not in list(Objective):
        parse_objective(named, shop)
    if named != objective or _truth(cells, "permutation") not in (None, shop.permutation):
        return False
    stated = shop.with_rules(cells.get("blocking"), swap=_truth(cells, "swap"))
    return np.array_equal(stated.rule, shop.rule) and stated.forbids_rings == shop.forbids_rings


def _number(cells: Mapping[str, str], column: str) -> float:
    try:
        value = float(cells[column])
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{column!r} must be a number, not {cells[column]!r:.40}")
    return int(value) if value.is_integer() else value


def _truth(cells: Mapping[str, str], column: str) -> bool | None:
    if column in cells and cells[column].lower() not in _TRUTH:
        raise unknown(f"value of {column!r}", cells[column], _TRUTH)
    return _TRUTH.get(cells.get(column, "").lower())
