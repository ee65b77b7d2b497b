"""Joining other sheets to the steps by their keys: orders for routings, and details."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from blockshop.formats.account import counted, some
from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column, Header
from blockshop.formats.tables.mapping.model import KEY, UNDECIDED
from blockshop.formats.tables.names import NameIndex, text_of
from blockshop.formats.tables.records import Derived, Records, View, picked, rewritten
from blockshop.formats.tables.roles import BOOKED_TIMES, JOB_ROLES, MEANINGS, REPEATABLE, REQUIRED
from blockshop.formats.tables.steps.status import CANCELLED, DONE
from blockshop.formats.tables.table import Table
from blockshop.instances import limits
from blockshop.instances.errors import InputError, located


def join_sheets(steps: Records, orders: list[Table], details: list[Table]) -> Records:
    """Each order becomes a job with its product's steps. Details add columns to the steps.

    A sheet may be joined by a column that another has brought in.
    """
    if len(orders) > 1:
        raise InputError(f"{orders[1].sheet.place}: only one sheet can have the role 'orders'")
    waiting = [*details, *orders]
    if not steps.headed("step") and any("step" in each.map.join.values() for each in details):
        steps = _with_places(steps)
    while waiting:
        # Bookings name orders, which may have the heading that the routings give their products.
        early = [t for t in waiting if not any(map(t.column, BOOKED_TIMES))] or waiting
        ready = (t for t in early if all(map(steps.headed, t.map.join.values())))
        table = next(ready, waiting[0])
        waiting.remove(table)
        table.report_with(steps)
        join = _Join(steps, table)
        steps = join.orders() if table in orders else continue_jobs(join.details())
    return steps


def continue_jobs(table: Records) -> Records:
    """An empty job cell continues the job above."""
    column = table.column("job")
    cells = table.cells(column)
    empty = {cell for cell in table.distinct(column) if not text_of(cell)}
    if not empty or not column:
        return table
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(filled[-1] if cell in empty else cell)
    return View(table, None, {"job": rewritten(table, column, filled)})


def _with_places(steps: Records) -> Records:
    """Without a column of steps, each row is its job's next step."""
    seen: Counter[str | None] = Counter()
    places: list[Cell] = []
    for job in steps.names(steps.column("job")):
        seen[job] += 1
        places.append(seen[job])
    return View(steps, None, {"step": rewritten(steps, None, places)})


class _Join:
    def __init__(self, steps: Records, table: Table) -> None:
        self._steps, self._table, self._name = steps, table, repr(table.sheet.name)
        self._keys = [_key_column(table, heading, table) for heading in table.map.join]
        self._partners = [_key_column(steps, heading, table) for heading in table.map.join.values()]
        self._own, self._theirs = _names(table, self._keys), _names(steps, self._partners)

    def orders(self) -> Records:
        routings, orders = self._steps, self._table
        routing_rows, index = _rows_by_key(self._theirs), NameIndex(self._theirs)
        status = orders.column("job status") or orders.column("status")
        statuses = orders.meant(status, MEANINGS["status"])
        taken: list[tuple[int, list[int]]] = []
        for row, product in enumerate(self._own):
            if own := routing_rows.get(index.find(product) or ""):
                taken.append((row, own))
            elif (reason := statuses[row]) and reason in (DONE, CANCELLED):
                orders.leave_out(reason, [row])
            else:
                cause = f"{product!r} has no routing{index.hint(product)}" if product else ""
                orders.fault(row, self._keys[0], cause or "the product is missing")
        if not taken:
            orders.raise_faults()
            raise InputError(f"{orders.sheet.place}: there are no open orders")
        with located(orders.sheet.place):
            limits.require_at_most(len(taken), limits.MAX_JOBS, "jobs")
        self._require_size(sum(len(own) for _, own in taken))
        rows = [row for _, own in taken for row in own]
        order_rows = [order for order, own in taken for _ in own]
        routings.leave_out("no order asks for it", sorted({*range(len(routings))} - {*rows}))
        routings.account.note(
            f"{counted(len(taken), 'order')} on {self._name}, joined to the routings on "
            f"{routings.sheet.name!r} by {some(orders.map.join)}"
        )
        names, column = self._order_names(), orders.column("job") or self._keys[0]
        jobs = rewritten(orders, column, [names[row] for row in order_rows], order_rows)
        joined = self._joined(rows, order_rows, {"job": jobs})
        if product_column := routings.column("job"):  # other sheets may be joined by it
            joined.header = Header(joined.header.fields, [*joined.header.others, product_column])
        return joined

    def _order_names(self) -> list[str]:
        """An order with several lines gives a job for each, named after its product too."""
        column, products = self._table.column("job"), self._own
        names = [name or "" for name in self._table.names(column or self._keys[0])]
        for row in range(len(names)):
            names[row] = names[row] or (names[row - 1] if row else products[row])
        counts = Counter(names)
        if column and column not in self._keys:
            names = [
                f"{n} {p}" if counts[n] > 1 else n for n, p in zip(names, products, strict=True)
            ]
        seen: Counter[str] = Counter()
        for row, name in enumerate(names):
            seen[name] += 1
            if seen[name] > 1:
                names[row] = f"{name} ({seen[name]})"
        return names

    def details(self) -> Records:
        """Where the details name machines, a step's several rows there are its alternatives."""
        steps, table = self._steps, self._table
        by_key, index = _rows_by_key(self._own), NameIndex(self._own)
        keys = {name: index.find(name) or "" for name in set(self._theirs)}
        has_machines = table.column("machine") not in (None, *self._keys)
        for first, second, *_ in (
            own for own in by_key.values() if len(own) > 1 and not has_machines
        ):
            cause = f"{self._own[first]!r} is also in {table.row_label(first)}"
            table.fault(second, self._keys[0], f"{cause}, so the steps cannot be joined to one row")
        matches = [by_key.get(keys[name], ()) for name in self._theirs]
        self._report_unmatched(
            [row for row, own in enumerate(matches) if not own], {*keys.values()}
        )
        self._require_size(sum(map(len, matches)))
        pairs: list[tuple[int, int | None]] = [
            (row, other)
            for row, own in enumerate(matches)
            for other in (own if has_machines else own[:1]) or (None,)
        ]
        rows, added = [row for row, _ in pairs], {}
        if has_machines and not steps.column("step") and not table.column("step"):
            added["step"] = Derived([*rows], lambda at: steps.place(rows[at]))
        roles = [c.map.role for c in table.header.fields.values() if c not in self._keys]
        steps.account.note(f"{', '.join(roles) or 'text'} from {self._name}")
        return self._joined(rows, [other for _, other in pairs], added)

    def _report_unmatched(self, lacking: list[int], keys: set[str]) -> None:
        """Details of products or single steps may be incomplete, and those of products too many."""
        steps, table, roles = self._steps, self._table, self._table.header.fields.keys()
        is_vital = any(role in roles and not steps.column(role) for role in REQUIRED)
        if lacking and (is_vital or (roles and len(self._keys) == 1)):
            name = self._theirs[lacking[0]]
            cause = f"{name!r} is not on {self._name}{NameIndex(self._own).hint(name)}"
            more = _and_more({self._theirs[row] for row in lacking})
            (steps.fault if is_vital else steps.warn)(lacking[0], self._partners[0], cause + more)
        spare = [row for row, name in enumerate(self._own) if name not in keys]
        if spare and (
            is_vital or not roles.isdisjoint({*JOB_ROLES, *BOOKED_TIMES, "status"} - {"family"})
        ):
            name = self._own[spare[0]]
            cause = f"{name!r} has no steps, and is left out{NameIndex(self._theirs).hint(name)}"
            table.warn(spare[0], self._keys[0], cause + _and_more({self._own[r] for r in spare}))
        table.leave_out("it has no steps", spare)

    def _joined(
        self, rows: list[int], others: Sequence[int | None], added: dict[str, Derived]
    ) -> Records:
        steps, table = self._steps, self._table
        for key, column in table.header.fields.items():
            role = key.partition("#")[0]
            role = "job status" if role == "status" and table.map.role == "orders" else role
            if (role == "job" and "job" in added) or (column in self._keys and steps.column(role)):
                continue
            if (taken := steps.column(role)) and role not in REPEATABLE:
                cause = f"{taken.map.heading!r} also has the role {role!r}, which only one can have"
                raise InputError(f"{table.header_place(column)}: {cause}")
            count = len(steps.header.all(role)) + sum(k.partition("#")[0] == role for k in added)
            added[f"{role}#{count + 1}" if count else role] = picked(table, column, others)
        carried = [picked(table, c, others) for c in table.header.others if c not in self._keys]
        return View(steps, rows, added, carried=carried)

    def _require_size(self, count: int) -> None:
        with located(self._table.sheet.place):
            limits.require_at_most(count, limits.MAX_OPTIONS, "machine choices")


def _key_column(table: Records, heading: str, joined: Table) -> Column:
    column = table.headed(heading)
    if column is None:
        cause = f"it is joined by {heading!r}, but {table.sheet.name!r} has no such column in use"
        raise InputError(f"{joined.sheet.place}: {cause}")
    if column.map.role == UNDECIDED:
        column.map.role = KEY
    return column


def _names(table: Records, keys: list[Column]) -> list[str]:
    """A further key is mostly a step, which is 0010 on one sheet and 10 on another."""
    if len(keys) == 1:
        return [name or "" for name in table.names(keys[0])]
    return [
        " / ".join([first or "", *((key or "").lstrip("0") for key in rest)])
        for first, *rest in zip(*map(table.names, keys), strict=True)
    ]


def _rows_by_key(names: list[str]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for row, name in enumerate(names):
        if name:
            rows[name].append(row)
    return rows


def _and_more(names: set[str]) -> str:
    return f" (and so for {len(names) - 1} more)" if len(names) > 1 else ""
