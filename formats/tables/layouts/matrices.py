"""A matrix of times: jobs by machines, machines by jobs, or steps by machines."""

from blockshop.formats.account import some
from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column, heading_key, heading_words
from blockshop.formats.tables.layouts.cells import FilledCells
from blockshop.formats.tables.layouts.labels import (
    are_codes,
    is_all_numbers,
    is_commercial,
    label_column,
    may_hold_times,
    side_shown,
    small_numbers,
    time_columns,
)
from blockshop.formats.tables.layouts.unfolding import (
    StepTable,
    require_one_row_per_job,
    with_jobs,
)
from blockshop.formats.tables.names import is_blank, parse_name, text_of
from blockshop.formats.tables.records import Records, View, rewritten, warn
from blockshop.formats.tables.roles import CERTAIN, JOB_ROLES, names_product
from blockshop.formats.tables.table import Table
from blockshop.instances.errors import InputError

_LEAST_POSITIONS = 8  # fewer cells may count from 1 by chance
_SAMPLE = 200
_CUSTOMER = frozenset(("customer", "client", "buyer", "kunde"))
_CANNOT = frozenset(("0", "0.0", "0,0", "x", "inf", "\u221e", "no"))


def flow_matrix(table: Table, layout: str | None) -> StepTable | None:
    """Applies to labels down the side and numbers under the headings.

    The corner and the wording of the labels show which of the two edges has the jobs.
    """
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
    if (layout or _orientation(table, labels, columns)) == "machine-rows":
        return _machine_rows(table, labels, columns)
    if not layout:
        _require_times(table, columns)
    return _job_rows(with_jobs(table, labels), columns)


def choice_matrix(table: Table, layout: str | None) -> StepTable | None:
    """Applies to a job and a step beside columns of numbers, with no machine or duration."""
    fields, columns = table.header.fields, time_columns(table)
    if not columns or fields.keys() & {"job", "step", "machine", "duration"} != {"job", "step"}:
        return None
    are_machines = side_shown([column.title for column in columns]) < 0
    if not layout and (len(columns) < 2 or not (are_machines or _has_gaps(table, columns))):
        return None  # more likely a row per step, under unknown headings
    if any(text.lower() in _CANNOT for column in columns for text in table.texts(column)):
        table.account.note("a 0 or an x among a step's times means that the machine cannot run it")
    filled = FilledCells(table, range(len(table)), columns, is_empty=_cannot_run)
    added = filled.times() | {"machine": filled.per_column([column.title for column in columns])}
    words = "a row per step and a column per machine that can run it"
    steps = View(table, filled.rows, added, columns)
    return StepTable(steps, words, _machines(columns), _first_unit(columns))


def _cannot_run(cell: Cell) -> bool:
    return is_blank(cell) or text_of(cell).lower() in _CANNOT


def _has_gaps(table: Table, columns: list[Column]) -> bool:
    """Whether at least two of the machines cannot run some step."""
    return sum(any(map(_cannot_run, table.cells(column))) for column in columns) > 1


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


def _orientation(table: Table, labels: Column | None, columns: list[Column]) -> str:
    """The corner, the labels and the headings each have a vote. The corner breaks a tie."""
    down, across = [*map(text_of, table.cells(labels)[:_SAMPLE])], [c.title for c in columns]
    title = heading_key(labels.title if labels else "")
    is_across = CERTAIN.field(title) in ("machine", "step") or title.startswith("machine")
    corner = 1 if table.column("job") else -is_across
    if votes := (corner + side_shown(down) - side_shown(across)) or corner:
        return "job-rows" if votes > 0 else "machine-rows"
    place, options = table.header_place(), "give --layout job-rows or --layout machine-rows"
    if are_codes(down) != are_codes(across):
        side = "rows" if are_codes(down) else "columns"
        warn(
            f"{place}: the {side} have codes like order numbers, so are read as jobs; or {options}"
        )
        return "job-rows" if are_codes(down) else "machine-rows"
    if len(table) <= len(columns):
        raise InputError(f"{place}: the rows may be jobs or machines; {options}")
    warn(f"{place}: the rows outnumber the columns, so are read as jobs; or {options}")
    return "job-rows"


def _require_times(table: Table, columns: list[Column]) -> None:
    """Refuse numbers that are more likely something else."""
    place, names = table.header_place(), some(repr(column.title) for column in columns)
    remedy = "If they are times, give --layout job-rows"
    if _is_about_sales(table) and side_shown([column.title for column in columns]) >= 0:
        cause = (
            "this looks like a list of orders, which needs a routing with machines and durations"
        )
        if len(columns) == 1:
            raise InputError(f"{place}: {cause}; the only other numbers are {names}. {remedy}")
        warn(f"{place}: {names} are read as machines, but {cause}")
    cause = "these look like positions in the route or machine numbers, without any durations"
    if _rows_count(table, columns, 1):
        raise InputError(f"{place}: each row counts 1, 2, 3 and so on, so {cause}. {remedy}")
    if _rows_count(table, columns, 10):
        warn(f"{place}: each row counts 10, 20, 30 and so on, so {cause}. {remedy}")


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


def _job_rows(table: Records, columns: list[Column]) -> StepTable:
    """A row with a label such as 'No. of machines' is no job, but counts each column's machines."""
    require_one_row_per_job(table)
    labels = table.cells(table.column("job"))
    ends = {0, len(table) - 1}
    counting = [row for row in ends if CERTAIN.field(text_of(labels[row])) == "count"]
    filled = FilledCells(table, [row for row in range(len(table)) if row not in counting], columns)
    added = filled.times() | ({"count": filled.from_row(counting[0])} if counting else {})
    added["machine"] = filled.per_column([column.title for column in columns])
    added["step"] = filled.per_column(range(1, len(columns) + 1))
    used = list(columns)
    if count := table.column("count"):  # beside a job, it is the length of the route
        used.append(count)
        table.account.unused.append(count.title)
    machines = _machines(columns)
    words = f"one row per job, with the route {some(machines)}"
    return StepTable(View(table, filled.rows, added, used), words, machines, _first_unit(columns))


def _first_unit(columns: list[Column]) -> str | None:
    return next((column.unit for column in columns if column.unit), None)


def _machines(columns: list[Column]) -> tuple[str, ...]:
    return tuple(parse_name(column.title) for column in columns)


def _machine_rows(table: Table, labels: Column | None, columns: list[Column]) -> StepTable:
    """Rows with a label such as 'due' hold the jobs' own values."""
    numbered: list[Cell] = [f"M{row + 1}" for row in range(len(table))]
    names = table.cells(labels) if labels else numbered
    meant = [CERTAIN.field(text_of(name)) for name in names]
    own = {role: row for row, role in enumerate(meant) if role in JOB_ROLES}
    rows = [row for row, name in enumerate(names) if row not in own.values()]
    table.leave_out("no machine", [row for row in rows if not may_hold_times(text_of(names[row]))])
    rows = [row for row in rows if may_hold_times(text_of(names[row]))]
    if len({column.title for column in columns}) < len(columns):
        raise InputError(f"{table.header_place()}: two columns have the name of one job")
    filled = FilledCells(table, rows, columns, by_column=True)
    added = filled.times() | {
        role: filled.from_row(row, text_of(names[row])) for role, row in own.items()
    }
    added["job"] = filled.per_column([column.title for column in columns])
    added["machine"] = rewritten(table, labels, [names[row] for row in filled.rows], filled.rows)
    added["step"] = added["job"]._replace(cells=[*filled.rows])
    machines = tuple(parse_name(names[row]) for row in rows)
    steps = View(table, filled.rows, added, filter(None, [labels, *columns]))
    return StepTable(steps, f"one column per job, with the route {some(machines)}", machines)
