"""Telling whose a JSON document is, and what shape it has."""

from itertools import islice
from typing import Any

from blockshop.formats.other_json.jobs import from_jobs
from blockshop.formats.other_json.keys import Record, describe_steps
from blockshop.formats.other_json.matrices import from_matrices, times_key
from blockshop.formats.tables.grid import Cell, Row, Rows, Sheet
from blockshop.formats.tables.header import heading_key
from blockshop.formats.tables.sources.cells import as_cell, require_size
from blockshop.instances import limits

_JOB_LISTS = ("jobs", "jobsdata", "orders", "operations", "tasks", "steps", "data", "rows")


def is_own_document(document: Any) -> bool:
    """Whether the document has blockshop's format number, or a step as blockshop writes them."""
    if not isinstance(document, dict):
        return False
    jobs = document.get("jobs")
    jobs = [job for job in jobs if isinstance(job, dict)] if isinstance(jobs, list) else []
    steps = (step for job in jobs if isinstance(job.get("steps"), list) for step in job["steps"])
    return isinstance(document.get("format"), int) or any(
        isinstance(step, dict) and "machines" in step and not describe_steps(step) for step in steps
    )


def members(document: Any) -> dict[str, Any]:
    """The shops of a collection, by name or number; nothing if the document is no collection."""
    if isinstance(document, dict) and _has_entries(document.get("instances")):
        document = document["instances"]
    if isinstance(document, list):
        document = {str(number): each for number, each in enumerate(document, 1)}
    if not isinstance(document, dict) or not all(map(_is_shop, document.values())):
        return {}
    named = {str(each.get("name", key)): each for key, each in document.items()}
    return named if len(named) == len(document) else document


def as_sheet(document: Any, place: str, layout: str | None) -> tuple[Sheet, list[str]] | None:
    """The steps, and the keys of lists and objects that are not used. None for an unknown shape."""
    if not _has_entries(document):
        return None
    fields: Record = document if isinstance(document, dict) else {}
    containers = [key for key, value in fields.items() if _has_entries(value)]
    if key := times_key(fields):
        records, used = from_matrices(fields, key, layout)
    elif key := next((key for key in containers if heading_key(key) in _JOB_LISTS), None):
        records, used = from_jobs(fields[key]), [key]
    else:
        records, used = from_jobs({key: fields[key] for key in containers} or document), containers
    found = list(islice(records, limits.MAX_OPTIONS + 1))
    limits.require_at_most(len(found), limits.MAX_OPTIONS, "machine choices")
    titles = list(dict.fromkeys(title for record in found for title in record))
    if not describe_steps(titles):
        return None
    require_size("the file", len(found), len(found) * len(titles))
    rows: list[Row] = [(-1, [*titles])]
    rows += enumerate(([_cell(record.get(title)) for title in titles] for record in found), 1)
    sheet = Sheet(place, Rows(rows), file=place, row_word="operation")
    return sheet, [key for key in containers if key not in (*used, "metadata")]


def _has_entries(value: Any) -> bool:
    return isinstance(value, list | dict) and bool(value)


def _is_shop(value: Any) -> bool:
    return isinstance(value, dict) and ("jobs" in value or times_key(value) is not None)


def _cell(value: Any) -> Cell:
    if isinstance(value, list):
        return f"[{', '.join(map(str, value))}]" if value else ""
    return "" if value is None else as_cell(value)
