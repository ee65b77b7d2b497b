"""Choosing the sheet that holds the steps, and the layout that it is in."""

from collections.abc import Callable, Iterator

from blockshop.formats.account import some
from blockshop.formats.tables.detecting.drafts import Draft, Fit, Layout, OpenLayoutError
from blockshop.formats.tables.detecting.joins import join_halves
from blockshop.formats.tables.detecting.matrices import choice_matrix, flow_matrix
from blockshop.formats.tables.detecting.routes import column_pairs, headless_pairs, route_cells
from blockshop.formats.tables.detecting.suggesting import (
    how_to_name,
    missing_columns,
)
from blockshop.formats.tables.detecting.two_matrices import two_matrices
from blockshop.formats.tables.mapping.model import IGNORE, UNDECIDED
from blockshop.formats.tables.records import warn
from blockshop.formats.tables.roles import REQUIRED, ROLES
from blockshop.formats.tables.settings import Settings
from blockshop.formats.tables.table import require_distinct
from blockshop.instances.errors import InputError

_Detectors = dict[Callable[[Draft, str | None], Layout | None], tuple[str, ...]]


def _row_per_step(draft: Draft, layout: str | None) -> Layout | None:
    """Applies to the columns job, machine and duration."""
    return Layout("steps") if all(role in draft.table.header.fields for role in REQUIRED) else None


def _one_machine(draft: Draft, layout: str | None) -> Layout | None:
    """Applies to a row for each job, with its duration and no machine."""
    header, table = draft.candidate.header, draft.table
    if not {"job", "duration"} <= header.fields.keys() or "machine" in header.fields:
        return None
    if not layout and (
        "step" in header.fields or len(table.texts(header.fields["job"])) < len(table)
    ):
        return None
    table.header = draft.vocabulary.assign(table.header.columns)
    if not layout and (others := [repr(c.title) for c in table.header.others if table.texts(c)]):
        cause = f"all jobs run on one machine; if one of {some(others)} names their machines"
        warn(
            f"{table.header_place()}: {cause}, give --column machine=HEADING, else --layout steps",
            draft.map,
        )
    return Layout("steps")


# In the order in which they are tried, each with the values of --layout that ask for it.
_LAYOUTS: _Detectors = {
    column_pairs: ("pairs",),
    headless_pairs: ("pairs",),
    route_cells: ("routes",),
    _row_per_step: ("steps", "machine-lists"),
    choice_matrix: ("choices",),
    flow_matrix: ("job-rows", "machine-rows"),
}
_LAST_RESORT: _Detectors = {_one_machine: ("steps",)}
_TWO_MATRICES = ("two-sheets", "positions")
_DISTINCT = ROLES[: ROLES.index("weight") + 1]  # an export may well have two columns 'Unit'


def choose_steps(drafts: list[Draft], settings: Settings) -> tuple[Draft, list[Draft]]:
    """The sheet with the steps, and the others that may be joined to it.

    After an error, the likeliest sheet has the role of the steps.
    """
    drafts = sorted(drafts, key=lambda d: (d.fit != Fit.STEPS, d.lists_orders, d.fit == Fit.NONE))
    named = next((each for each in drafts if each.sheet.is_called(settings.sheet)), None)
    if named:
        kept = _beside(named, drafts)
        for draft in (draft for draft in drafts if draft not in kept):
            is_rival = draft.fit == Fit.STEPS or (draft.lists_orders and named.lists_orders)
            draft.map.role = IGNORE if is_rival else UNDECIDED
        drafts = kept
    main = _first_that_fits([named] if drafts[0] is named else drafts, settings.layout)
    rest = [each for each in drafts if each.map.role == UNDECIDED]
    titles = {column.title for column in main.table.header.columns}
    for other in list(rest):
        is_alike = titles == {column.title for column in other.candidate.header.columns}
        if is_alike or other.fit == main.fit == Fit.STEPS:
            rest.remove(other)
            other.map.role = IGNORE if named is main else UNDECIDED
            if named is not main:
                cause = f"there is also a shop on {other.sheet.name!r}; choose with --sheet"
                warn(f"{main.sheet.place} is read, but {cause}", other.map)
    return main, rest


def _beside(named: Draft, drafts: list[Draft]) -> list[Draft]:
    """The sheet that the user names holds the steps, or orders for routings on another sheet."""
    routings = [each for each in drafts if each.fit == Fit.STEPS]
    if named.lists_orders and routings:
        return [*routings, named]
    return [named, *(each for each in drafts if each is not named and each.fit == Fit.MATRIX)]


def _first_that_fits(drafts: list[Draft], layout: str | None) -> Draft:
    if drafts[0].fit != Fit.STEPS or layout in _TWO_MATRICES:
        main = join_halves(drafts) if layout in (None, "steps") else None
        main = main or (two_matrices(drafts, layout) if layout in (None, *_TWO_MATRICES) else None)
        if main:
            return main
    refusals = []
    for detectors in (_LAYOUTS, _LAST_RESORT):
        for draft in drafts:
            try:
                found = next(_layouts(draft, layout, detectors), None) if len(draft.table) else None
            except InputError as error:
                refusals.append((draft, error))
                continue
            if draft.fit == Fit.STEPS and not (found or layout):
                found = Layout("steps")  # without rows, as the reader will say
            if found:
                draft.hold_steps(found)
                distinct = _DISTINCT if found.name == "steps" else ()
                require_distinct(draft.candidate.place, draft.table.header, distinct)
                return draft
    best = max(drafts, key=lambda each: each.candidate.score)
    for draft, refusal in (each for each in refusals if each[0].fit >= best.fit):
        if isinstance(refusal, OpenLayoutError):
            draft.hold_steps(refusal.layout)
        else:
            _start_mapping(draft)
        raise refusal
    _start_mapping(best)
    if layout:
        raise InputError(f"{best.candidate.place}: the table does not have the layout {layout!r}")
    raise missing_columns(best)


def _start_mapping(draft: Draft) -> None:
    """Take a sheet that fits no layout for a row per step, with the roles that it shows."""
    draft.table.header = draft.vocabulary.assign(draft.table.header.columns)
    draft.hold_steps(Layout("steps"))


def _layouts(draft: Draft, layout: str | None, detectors: _Detectors) -> Iterator[Layout]:
    for detect, names in detectors.items():
        if layout is None or layout in names:
            if detect is flow_matrix and not layout:
                _require_distinct_jobs(draft)
            if found := detect(draft, layout):
                yield found


def _require_distinct_jobs(draft: Draft) -> None:
    """Several rows for a job are steps, whose other headings are then unknown."""
    table = draft.table
    column = table.column("job")
    if table.header.fields.keys() & {"step", "machine", "duration"}:
        return
    if len(table.distinct(column)) == len(table):
        return
    rows: dict[str, int] = {}
    for row, job in enumerate(table.names(column)):
        if job and rows.setdefault(job, row) != row:
            raise InputError(
                f"{table.place(row, column)}: job {job!r} is also in {table.row_label(rows[job])}; "
                "a table with several rows for a job needs the columns 'machine' and 'duration'"
                + how_to_name(draft)
            )
