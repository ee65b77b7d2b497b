"""Warnings of what can be read, but may not say what its author meant."""

from itertools import groupby, islice

from blockshop.formats.tables.names import look_alikes
from blockshop.formats.tables.records import Records
from blockshop.formats.tables.roles import names_product
from blockshop.formats.tables.steps.numbering import Route

_MOST_WARNINGS = 10


def warn_of_look_alikes(table: Records) -> None:
    """'Oven 1' and 'oven1' are two machines."""
    for kind in ("machine", "job"):
        column = table.header.fields[kind]
        names = table.names(column)
        for first, second in islice(
            look_alikes(filter(None, dict.fromkeys(names))), _MOST_WARNINGS
        ):
            row = names.index(second)
            table.warn(row, column, f"{second!r} and {first!r} look alike, but are two {kind}s")


def warn_of_repeats(table: Records, routes: dict[str, Route]) -> None:
    """Without step numbers, two orders for one part would make one job of twice the length."""
    # Orders for one product may differ in size, and so in their times.
    roles = (
        ["machine"] if names_product(table.header.fields["job"].title) else ["machine", "duration"]
    )
    columns = [table.cells(table.column(role)) for role in roles]
    work = list(zip(*columns, strict=True))
    for job, route in routes.items():
        steps = [work[rows[0]] for rows in route]
        if len(set(steps)) * 2 > len(steps):
            continue
        period = steps.index(steps[0], 1) if steps.count(steps[0]) > 1 else len(steps)
        is_doubled = all(len([*same]) > 1 for _, same in groupby(steps))
        if is_doubled or (1 < period < len(steps) and steps[period:] == steps[:-period]):
            table.warn(
                route[period if period < len(steps) else 1][0],
                None,
                f"job {job!r} repeats the same steps, and is read as one job that runs them twice; "
                "if these are two orders, give each a name of its own",
            )
            return
