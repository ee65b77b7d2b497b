"""Schedules from wherever a user has them: objects, result files and tables."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

from blockshop.instances.errors import InputError, located
from blockshop.instances.formats.document import field
from blockshop.instances.formats.files import PathLike
from blockshop.instances.formats.reading import TABLE_SUFFIXES
from blockshop.instances.instance import Instance
from blockshop.reports.edited.tables import ScheduleTable
from blockshop.schedules.result_file import Claim, ResultFile, require_feasible
from blockshop.schedules.results import Front, Result
from blockshop.schedules.schedule import Operation, Schedule

Source: TypeAlias = Result | Front | Schedule | Iterable[Operation] | PathLike


def claims_of(source: Source, instance: Instance, point: int | None = None) -> list[Claim]:
    """The source's schedules, or only that of `point`, counted from 1."""
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        if _is_table(path):
            claims = ScheduleTable.open(path).claims(instance)
        else:
            claims = ResultFile.open(path).claims()
    elif isinstance(source, Front):
        claims = [Claim(schedule.operations, {}) for schedule in source]
    elif isinstance(source, Result | Schedule):
        claims = [Claim(source.operations, {})]
    else:
        claims = [Claim([Operation(*operation) for operation in source], {})]
    if point is None:
        return claims
    if not 1 <= point <= len(claims):
        raise InputError(f"{_place(source)}: no point {point}; choose from 1 to {len(claims)}")
    return [claims[point - 1]]


def starts_of(source: Source | None, instance: Instance, point: int | None) -> list[Schedule]:
    """The source's schedules, checked against this shop.

    What they claim about blocking and due dates is dropped, because those may have changed.
    """
    if source is None:
        return []
    claims = claims_of(source, instance, point)
    with located(_place(source)):
        return [require_feasible(_bare(claim).check(instance)) for claim in claims]


def recorded_options(path: Path) -> dict[str, Any]:
    """The rules, unit and origin that a result file or table records, as arguments of `read`."""
    if _is_table(path):
        return ScheduleTable.open(path).options
    document = ResultFile.open(path).document
    with located(path):
        rules = field(document, "rules", dict, {})
        if not isinstance(rules.get("blocking"), str | list | None):
            raise InputError("'blocking' must be a rule or a list of rules")
        return {**field(field(document, "instance", dict, {}), "time", dict, {}), **rules}


def _is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLE_SUFFIXES


def _bare(claim: Claim) -> Claim:
    return Claim([operation._replace(freed=None) for operation in claim.operations], {})


def _place(source: Source) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "the given schedule"
