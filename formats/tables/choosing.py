"""Choosing the sheet that holds the steps, and the layout that it is in."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

from blockshop.formats.account import some
from blockshop.formats.tables.finding import Fit, find_candidates, load_tidily
from blockshop.formats.tables.grid import Sheet
from blockshop.formats.tables.header import Header, heading_key
from blockshop.formats.tables.layouts.labels import names_route
from blockshop.formats.tables.layouts.matrices import choice_matrix, flow_matrix
from blockshop.formats.tables.layouts.orders import join_sheets
from blockshop.formats.tables.layouts.pairs import column_pairs, headless_pairs
from blockshop.formats.tables.layouts.route_cells import route_cells
from blockshop.formats.tables.layouts.two_matrices import two_matrices
from blockshop.formats.tables.layouts.unfolding import StepTable
from blockshop.formats.tables.names import text_of
from blockshop.formats.tables.records import warn
from blockshop.formats.tables.roles import (
    CERTAIN,
    JOB_ROLES,
    REQUIRED,
    ROLES,
    ShopVocabulary,
    names_product,
)
from blockshop.formats.tables.settings import Settings
from blockshop.formats.tables.steps.doubts import misspelt_role
from blockshop.formats.tables.steps.jobs import choose_jobs, continue_jobs, one_instance
from blockshop.formats.tables.suggesting import command_line, missing_columns
from blockshop.formats.tables.table import Candidate, Table, require_distinct
from blockshop.instances.errors import InputError, located, unknown

PLAIN = "one row per step"


def _row_per_step(table: Table, layout: str | None) -> StepTable | None:
    """Applies to the columns job, machine and duration."""
    if not all(role in table.header.fields for role in REQUIRED):
        return None
    return StepTable(table, PLAIN)


# In the order in which they are tried, each with the values of --layout that ask for it.
_LAYOUTS: dict[Callable[[Table, str | None], StepTable | None], tuple[str, ...]] = {
    column_pairs: ("pairs",),
    headless_pairs: ("pairs",),
    route_cells: ("routes",),
    _row_per_step: ("steps", "machine-lists"),
    choice_matrix: ("choices",),
    flow_matrix: ("job-rows", "machine-rows"),
}
_TWO_MATRICES = ("two-sheets", "positions")
_DISTINCT = ROLES[: ROLES.index("weight") + 1]  # an export may well have two columns 'Unit'


class Chosen(NamedTuple):
    """The steps of a shop, with each row's job filled in and other sheets joined to them."""

    steps: StepTable
    has_routings: bool


class _Option:
    """A sheet that may hold the steps. It is read only if it is needed."""

    def __init__(self, candidate: Candidate, vocabulary: ShopVocabulary) -> None:
        self.candidate, self._vocabulary = candidate, vocabulary
        self.fit, self.sheet = candidate.score[0], candidate.sheet

    @cached_property
    def table(self) -> Table:
        return load_tidily(self.candidate, self._vocabulary)

    @property
    def may_add_to_jobs(self) -> bool:
        """Whether the header has a job, or something that a job can have."""
        roles = self.candidate.header.fields.keys()
        return self.fit != Fit.STEPS and not roles.isdisjoint(("job", *JOB_ROLES))

    @property
    def lists_orders(self) -> bool:
        """Whether the header has both an order and a product, or a product and a quantity."""
        header = self.candidate.header
        kinds = {names_product(c.title) for c in header.columns if CERTAIN.field(c.title) == "job"}
        return self.fit != Fit.STEPS and (len(kinds) == 2 or "quantity" in header.fields)


def choose_steps(
    sheets: list[Sheet], source: object, settings: Settings, vocabulary: ShopVocabulary
) -> Chosen:
    """Find the steps among the sheets of `source`, which is for messages."""
    candidates = find_candidates(sheets, vocabulary)
    options = [_Option(_with_shared_key(each, candidates), vocabulary) for each in candidates]
    if not options:
        raise InputError(f"{source}: the table is empty")
    _require_chosen_columns(options, source, settings, vocabulary)
    options.sort(key=lambda each: (each.fit != Fit.STEPS, each.lists_orders, each.fit == Fit.NONE))
    named = [each for each in options if each.sheet.is_called(settings.sheet)]
    if named:
        options = _beside(named[0], options)
    searched = named if named and options[0] is named[0] else options
    steps, used = _first_that_fits(searched, settings, vocabulary)
    records = steps.records
    records.account.layout = steps.layout
    records.account.is_plain &= steps.layout == PLAIN
    if steps.layout == PLAIN:
        choose_jobs(records, vocabulary)
    records = one_instance(records, settings.instance)
    rest = [each for each in options if each.sheet not in [table.sheet for table in used]]
    spare = [each.table for each in rest if each.may_add_to_jobs]
    joined = join_sheets(continue_jobs(records), spare)
    rest = [each for each in rest if each.sheet not in [table.sheet for table in joined.used]]
    if not named:
        _report_other_sheets(used[0], steps, rest)
    return Chosen(steps._replace(records=joined.records), joined.has_routings)


def _with_shared_key(routing: Candidate, candidates: list[Candidate]) -> Candidate:
    """Routings may call their product anything, if a sheet of jobs has the same heading."""
    fields, others = routing.header
    if "job" in fields or not {"machine", "duration"} <= fields.keys() or not others:
        return routing
    headers = (each.header for each in candidates if "job" in each.header.fields)
    if heading_key(others[0].title) not in (
        heading_key(c.title) for h in headers for c in h.others
    ):
        return routing
    header = Header(fields | {"job": others[0]}, others[1:])
    return routing._replace(score=(Fit.STEPS, *routing.score[1:]), header=header)


def _beside(named: _Option, options: list[_Option]) -> list[_Option]:
    """The sheet that the user names holds the steps, or orders for routings on another sheet."""
    routings = [each for each in options if each.fit == Fit.STEPS]
    if named.lists_orders and routings:
        return [*routings, named]
    return [named, *(each for each in options if each is not named and each.fit == Fit.MATRIX)]


def _first_that_fits(
    options: list[_Option], settings: Settings, vocabulary: ShopVocabulary
) -> tuple[StepTable, list[Table]]:
    layout = settings.layout
    may_be_two = layout in _TWO_MATRICES or (not layout and options[0].fit != Fit.STEPS)
    if may_be_two and (found := two_matrices([each.table for each in options], layout)):
        return found
    refusals = []
    for option in options:
        table = option.table
        try:
            steps = next(_readings(table, layout, vocabulary), None) if len(table) else None
        except InputError as error:
            refusals.append(error)
            continue
        if steps is not None:
            require_distinct(
                option.candidate.place, table.header, _DISTINCT if steps.layout == PLAIN else ()
            )
            _warn_of_misspelt_roles(table, steps)
            return steps, [table]
        if option.fit == Fit.STEPS and not layout:
            refusals.append(
                InputError(f"{option.candidate.place}: there are no rows under the header")
            )
            break
    best = max(options, key=lambda each: each.candidate.score)
    if refusals:
        raise refusals[0]
    if layout:
        raise InputError(f"{best.candidate.place}: the table does not have the layout {layout!r}")
    raise missing_columns(best.table, vocabulary)


def _readings(table: Table, layout: str | None, vocabulary: ShopVocabulary) -> Iterator[StepTable]:
    for convert, names in _LAYOUTS.items():
        if layout is None or layout in names:
            if convert is flow_matrix and not layout:
                _require_distinct_jobs(table, vocabulary)
            if (steps := convert(table, layout)) is not None:
                yield steps


def _require_distinct_jobs(table: Table, vocabulary: ShopVocabulary) -> None:
    """Several rows for a job are steps, whose other headings are then unknown."""
    column = table.column("job")
    if table.header.fields.keys() & {"step", "machine", "duration"}:
        return
    rows: dict[str, int] = {}
    for row, job in enumerate(table.names(column)):
        if job and rows.setdefault(job, row) != row:
            raise InputError(
                f"{table.place(row, column)}: job {job!r} is also in {table.row_label(rows[job])}; "
                "a table with several rows for a job needs the columns 'machine' and 'duration'"
                + command_line(table, vocabulary)
            )


def _require_chosen_columns(
    options: list[_Option], source: object, settings: Settings, vocabulary: ShopVocabulary
) -> None:
    titles = [text for each in options for cell in each.candidate.row[1] if (text := text_of(cell))]
    for heading, role in settings.columns.items():
        alone = ShopVocabulary({heading: role})
        if not any(
            alone.chosen_role(t) or alone.chosen_role(alone.column(0, t).title) for t in titles
        ):
            with located(f"{source}: --column"):
                raise unknown("heading", heading, titles)


def _warn_of_misspelt_roles(table: Table, steps: StepTable) -> None:
    for name in steps.machines:
        if meant := misspelt_role(name, steps.records.header.fields):
            cause = f"the column {name!r} is read as a machine; did you mean {meant!r}?"
            warn(f"{table.sheet.place}: {cause}")


def _report_other_sheets(table: Table, steps: StepTable, others: list[_Option]) -> None:
    def is_rival(other: _Option) -> bool:
        if steps.layout == PLAIN:
            return other.fit == Fit.STEPS
        return {c.title for c in other.candidate.header.others} >= {
            *steps.machines[:2]
        } and other.fit == Fit.MATRIX

    if rivals := [repr(other.sheet.name) for other in others if is_rival(other)]:
        warn(
            f"{table.sheet.place} is read, but there is also a shop on {', '.join(rivals)}; "
            "choose with --sheet"
        )
    for other in others if steps.machines else ():
        if names_route(str(other.sheet.name).removesuffix("s")):
            warn(f"{other.sheet.place} is not used, so all jobs take the machines in one order")
    job = steps.records.header.fields["job"]
    for other in others if names_product(job.title) else ():
        if other.lists_orders and len(other.table):
            warn(f"{other.sheet.place} is not used, as the steps do not have its products")
    if names := [str(other.sheet.name) for other in others if not other.sheet.is_called("Help")]:
        steps.records.account.note(f"sheets not used: {some(names)}")
