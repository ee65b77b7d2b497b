"""Recognising a matrix of times: jobs by machines, machines by jobs, or steps by machines."""

from blockshop.formats.account import some
from blockshop.formats.tables.detecting.drafts import Draft, Layout, OpenLayoutError
from blockshop.formats.tables.detecting.labels import (
    are_codes,
    is_all_numbers,
    is_commercial,
    label_column,
    may_be_machine,
    may_hold_times,
    side_shown,
    time_columns,
)
from blockshop.formats.tables.header import Column, heading_key, heading_words
from blockshop.formats.tables.layouts.matrices import cannot_run
from blockshop.formats.tables.layouts.unfolding import small_numbers
from blockshop.formats.tables.names import text_of
from blockshop.formats.tables.records import warn
from blockshop.formats.tables.roles import CERTAIN, JOB_ROLES, names_product
from blockshop.formats.tables.table import Table
from blockshop.instances.errors import InputError

_LEAST_POSITIONS = 8  # fewer cells may count from 1 by chance
_SAMPLE = 200
_CUSTOMER = frozenset(("customer", "client", "buyer", "kunde"))
_QUANTITIES = frozenset(
    ("id", "count", "code", "temp", "temperature", "c", "days", "rating", "score")
)


def flow_matrix(draft: Draft, layout: str | None) -> Layout | None:
    """Applies to labels down the side and numbers under the headings.

    The corner and the wording of the labels show which of the two edges has the jobs.
    """
    table = draft.table
    fields = table.header.fields
    labels = fields.get("job") or label_column(table)
    if any(fields.get(role, labels) != labels for role in ("machine", "step")):
        return None
    if not fields and _holds_times(table, labels):
        labels = None
    columns = time_columns(table, labels)
    if "duration" in fields or not columns:
        return None
    if not layout and "job" not in fields and not _is_matrix(table, labels, columns):
        return None
    times = [(column, "duration") for column in columns]
    by_job, by_machine = (
        Layout(name, [(labels, role), *times] if labels else times)
        for name, role in (("job-rows", "job"), ("machine-rows", "machine"))
    )
    is_guess = not layout
    if is_guess:
        try:
            layout = _orientation(draft, labels, columns)
            if layout == "job-rows":
                _require_times(draft, labels, columns)
        except InputError as error:
            raise OpenLayoutError(str(error), by_job) from None
    if layout == "job-rows":
        return by_job
    spare = [
        t
        for t in table.texts(labels)
        if not may_hold_times(t) and CERTAIN.field(t) not in JOB_ROLES
    ]
    if labels and spare:
        draft.spec(labels).skip = spare
        draft.doubt(labels, f"the rows {some(spare)} are taken to be no machines, and skipped")
    if is_guess:
        rows = (text for text in table.texts(labels) if not (CERTAIN.field(text) or text in spare))
        _doubt_labels(draft, "machine", [text for text in rows if not may_be_machine(text)])
        odd = [c.title for c in columns if side_shown([c.title]) <= 0 and not are_codes([c.title])]
        _doubt_labels(draft, "job", odd if 2 * len(odd) < len(columns) else [])
    return by_machine


def choice_matrix(draft: Draft, layout: str | None) -> Layout | None:
    """Applies to a job and a step beside columns of numbers, with no machine or duration."""
    table = draft.table
    fields, columns = table.header.fields, time_columns(table)
    if not columns or fields.keys() & {"job", "step", "machine", "duration"} != {"job", "step"}:
        return None
    are_machines = side_shown([column.title for column in columns]) < 0
    if not layout and (len(columns) < 2 or not (are_machines or _has_gaps(table, columns))):
        return None  # more likely a row per step, under unknown headings
    if not layout:
        _doubt_machines(draft, columns)
    return Layout("choices", [(column, "duration") for column in columns])


def _has_gaps(table: Table, columns: list[Column]) -> bool:
    """Whether at least two of the machines cannot run some step."""
    return sum(any(map(cannot_run, table.cells(column))) for column in columns) > 1


def _holds_times(table: Table, column: Column | None) -> bool:
    """Whether the leftmost column is one more of times, so that the rows have no labels."""
    if not column or not column.title or not is_all_numbers(table, column):
        return False
    is_machine = may_hold_times(column.title) and side_shown([column.title]) != 0
    return is_machine or column.title in ("0", "1")


def _is_matrix(table: Table, labels: Column | None, columns: list[Column]) -> bool:
    """Without the heading 'job', it takes distinct labels, and telling headings or only numbers."""
    numbers = small_numbers([column.title for column in columns])
    if numbers and numbers != list(range(numbers[0], numbers[0] + len(numbers))):
        return False  # the first row is data, not a header
    others = [column for column in table.header.others if column != labels]
    is_labelled = side_shown([column.title for column in columns]) != 0
    return (
        len(columns) > ("count" not in table.header.fields)
        and (labels is None or len(table.texts(labels)) == len(table))
        and (is_labelled or all(is_all_numbers(table, column) for column in others))
    )


def _orientation(draft: Draft, labels: Column | None, columns: list[Column]) -> str:
    """The corner, the labels and the headings each have a vote. The corner breaks a tie."""
    table = draft.table
    down, across = [*map(text_of, table.cells(labels)[:_SAMPLE])], [c.title for c in columns]
    title = heading_key(labels.title if labels else "")
    is_across = CERTAIN.field(title) in ("machine", "step") or title.startswith("machine")
    corner = 1 if table.column("job") else -is_across
    if votes := (corner + side_shown(down) - side_shown(across)) or corner:
        return "job-rows" if votes > 0 else "machine-rows"
    place, options = table.header_place(), "give --layout job-rows or --layout machine-rows"
    if are_codes(down) == are_codes(across) or title:
        raise InputError(
            f"{place}: the rows may be jobs or machines, or this is no shop; if the numbers are "
            f"times, {options}"
        )
    side = "rows" if are_codes(down) else "columns"
    cause = f"the {side} have codes like order numbers, so are read as jobs"
    warn(f"{place}: {cause}; or {options}", draft.map)
    return "job-rows" if are_codes(down) else "machine-rows"


def _require_times(draft: Draft, labels: Column | None, columns: list[Column]) -> None:
    """It takes headings like machines, or jobs down the side and nothing that speaks against."""
    table, titles = draft.table, [column.title for column in columns]
    place, remedy = (
        table.header_place(),
        "Only if they are times on machines, give --layout job-rows",
    )
    unknown_titles = [title for title in titles if not may_be_machine(title)]
    if job := table.column("job"):
        are_jobs = not names_product(job.title)
    else:
        are_jobs = not (labels and labels.title) or side_shown(table.texts(labels)) > 0
    if side_shown(titles) >= 0 and _is_about_sales(table) and (len(columns) == 1 or not are_jobs):
        cause = (
            "this looks like a list of orders, which needs a routing with machines and durations"
        )
        raise InputError(f"{place}: {cause}; the only other numbers are {some(titles)}. {remedy}")
    is_measure = any(_QUANTITIES.intersection(heading_words(t)[-1:]) for t in unknown_titles)
    if 2 * len(unknown_titles) > len(titles) and (is_measure or not are_jobs):
        cause = (
            f"no column names the machines, and nothing shows that {some(unknown_titles)} are any"
        )
        raise InputError(f"{place}: {cause}. {remedy}")
    cause = "these look like positions in the route or machine numbers, without any durations"
    if _rows_count(table, columns, 1):
        raise InputError(f"{place}: each row counts 1, 2, 3 and so on, so {cause}. {remedy}")
    if _rows_count(table, columns, 10):
        warn(f"{place}: each row counts 10, 20, 30 and so on, so {cause}. {remedy}", draft.map)
    _doubt_machines(draft, columns)


def _doubt_machines(draft: Draft, columns: list[Column]) -> None:
    _doubt_labels(draft, "machine", [c.title for c in columns if not may_be_machine(c.title)])


def _doubt_labels(draft: Draft, role: str, labels: list[str]) -> None:
    if labels:
        read = f"is read as a {role}" if len(labels) == 1 else f"are read as {role}s"
        remedy = "if so, confirm it with --layout, and else ignore or skip that in a mapping"
        place = draft.table.header_place()
        warn(f"{place}: {some(map(repr, labels))} {read}; {remedy}", draft.map)


def _rows_count(table: Table, columns: list[Column], stride: int) -> bool:
    """Whether each row has the first multiples of the stride, in any order."""
    filled = 0
    for cells in zip(*map(table.cells, columns), strict=True):
        numbers = sorted(filter(None, small_numbers(cells) or ()))
        if not numbers or numbers != [stride * k for k in range(1, len(numbers) + 1)]:
            return False
        filled += len(numbers) * (len(numbers) > 1)
    return filled >= _LEAST_POSITIONS


def _is_about_sales(table: Table) -> bool:
    titles = [column.title for column in table.header.others]
    has_customer = any(_CUSTOMER.intersection(heading_words(title)) for title in titles)
    has_product = "quantity" in table.header.fields and any(map(names_product, titles))
    return has_customer or has_product or any(map(is_commercial, titles))
