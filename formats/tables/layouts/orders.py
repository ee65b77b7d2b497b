"""Orders on one sheet and routings on another, and other sheets that add to the jobs."""

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from blockshop.formats.account import counted
from blockshop.formats.tables.header import Column, Header, heading_key
from blockshop.formats.tables.layouts.labels import label_column
from blockshop.formats.tables.names import NameIndex
from blockshop.formats.tables.records import Derived, Records, View, picked, rewritten
from blockshop.formats.tables.roles import CERTAIN, JOB_ROLES, names_product
from blockshop.formats.tables.steps.status import closed_as
from blockshop.formats.tables.table import Table
from blockshop.instances import limits
from blockshop.instances.errors import InputError, located

_ORDERS_SHEET = re.compile(r"order|demand|job|backlog|plan|batch|auftr|commande|pedido", re.I)


class Link(NamedTuple):
    """A column of another sheet that names what a column of the steps does."""

    table: Table
    key: Column
    partner: Column  # of the steps


class Joined(NamedTuple):
    """The steps after all joins."""

    records: Records
    used: list[Table]
    has_routings: bool  # the times came from a product's routing


def join_sheets(steps: Records, tables: list[Table]) -> Joined:
    """Applies to sheets that have a column with the names of the steps' jobs or products.

    If such a sheet lists orders for those products, each order becomes a job. Any other gives the
    jobs what the steps lack, such as due dates.
    """
    used = []
    orders = [
        link for table in tables if (link := _link(steps, table)) and _lists_orders(steps, link)
    ]
    if len(orders) > 1:
        names = " and ".join(repr(link.table.sheet.name) for link in orders)
        raise InputError(f"{steps.sheet.place}: there are orders on {names}; choose with --sheet")
    if orders:
        steps = _one_job_per_order(steps, orders[0])
        used.append(orders[0].table)
    for table in (table for table in tables if table not in used):
        if (link := _link(steps, table)) and (added := _job_columns(steps, link)):
            steps = _with_job_columns(steps, link, added)
            used.append(table)
    return Joined(steps, used, bool(orders))


def _keys(table: Records) -> list[Column]:
    job = table.column("job")
    others = [c for c in table.header.columns if c != job and CERTAIN.field(c.title) == "job"]
    return [job, *others] if job else others


def _link(steps: Records, table: Table) -> Link | None:
    """Names must agree. Plain numbers agree by chance, so their headings must be of one kind."""
    corner = label_column(table)
    for partner in _keys(steps):
        index = NameIndex(steps.texts(partner))
        keys = _keys(table) or ([corner] if corner else [])
        for key in [*keys, *(c for c in table.header.others if c not in keys)]:
            texts = table.texts(key)
            shared = [text for text in texts if index.find(text)]
            is_alike = heading_key(key.title) == heading_key(partner.title) or (
                key in keys and names_product(key.title) == names_product(partner.title)
            )
            if 2 * len(shared) >= min(len(texts), len(index.names)) > 0 and (
                is_alike or not all(map(str.isdigit, shared))
            ):
                return Link(table, key, partner)
    return None


def _order_column(link: Link) -> Column | None:
    keys = [c for c in _keys(link.table) if c != link.key and not names_product(c.title)]
    first = label_column(link.table)
    is_id = first and first != link.key and heading_key(first.title) in ("id", "no", "nr", "number")
    return keys[0] if keys else first if is_id else None


def _lists_orders(steps: Records, link: Link) -> bool:
    table = link.table
    if link.partner != steps.column("job") or "machine" in table.header.fields:
        return False
    titles = link.key.title, link.partner.title
    is_unknown = all(title and CERTAIN.field(title) is None for title in titles)
    if not (is_unknown or any(map(names_product, titles))):
        return False
    is_named = _ORDERS_SHEET.search(table.sheet.name or "")
    return bool(_order_column(link) or "due" in table.header.fields or is_named)


def _one_job_per_order(routings: Records, link: Link) -> Records:
    orders = link.table
    orders.report_with(routings)
    routing_rows = defaultdict(list)
    for row, product in enumerate(routings.names(link.partner)):
        routing_rows[product or ""].append(row)
    index = NameIndex(routing_rows)
    products = orders.names(link.key)
    statuses = orders.cells(orders.column("job status") or orders.column("status"))
    taken: list[tuple[int, list[int]]] = []
    for row, product in enumerate(products):
        if product and (found := index.find(product)):
            taken.append((row, routing_rows[found]))
        elif reason := closed_as(statuses[row]):
            orders.leave_out(reason, [row])
        else:
            cause = f"{product!r} has no routing{index.hint(product)}" if product else ""
            orders.fault(row, link.key, cause or "the product is missing")
    with located(orders.sheet.place):
        limits.require_at_most(len(taken), limits.MAX_JOBS, "jobs")
        limits.require_at_most(
            sum(len(own) for _, own in taken), limits.MAX_OPTIONS, "machine choices"
        )
    rows = [row for _, own in taken for row in own]
    order_rows = [order for order, own in taken for _ in own]
    routings.leave_out("no order asks for it", sorted({*range(len(routings))} - {*rows}))
    names, column = _order_names(link, products), _order_column(link) or link.key
    added = {"job": rewritten(orders, column, [names[row] for row in order_rows], order_rows)}
    added |= {role: picked(orders, c, order_rows) for role, c in _job_roles(orders).items()}
    routings.account.note(
        f"{counted(len(taken), 'order')} on {orders.sheet.name!r}, joined to the routings on "
        f"{routings.sheet.name!r} by {link.key.title}"
    )
    joined = View(routings, rows, added)
    # The product stays in view, since changeovers may depend on it.
    displaced = [c for role, c in routings.header.fields.items() if role in added]
    joined.header = Header(joined.header.fields, [*joined.header.others, *displaced])
    routings.account.unused += [
        c.title for c in orders.header.others if c not in (column, link.key)
    ]
    return joined


def _order_names(link: Link, products: list[str | None]) -> list[str]:
    """An order with several lines gives a job for each, named after its product too."""
    orders, column = link.table, _order_column(link)
    names = [name or "" for name in orders.names(column or link.key)]
    for row in range(len(names)):
        names[row] = names[row] or (names[row - 1] if row else products[row] or "")
    counts = Counter(names)
    if column:
        names = [f"{n} {p}" if counts[n] > 1 else n for n, p in zip(names, products, strict=True)]
    seen: Counter[str] = Counter()
    for row, name in enumerate(names):
        seen[name] += 1
        if seen[name] > 1:
            names[row] = f"{name} ({seen[name]})"
    return names


def _job_roles(table: Table) -> dict[str, Column]:
    """On a sheet of jobs, the status is that of the whole job."""
    fields = table.header.fields
    roles = {role: fields[role] for role in JOB_ROLES if role in fields}
    return ({"job status": fields["status"]} if "status" in fields else {}) | roles


def _job_columns(steps: Records, link: Link) -> dict[str, Column]:
    """A list of products tells their families. Its weights and quantities are those of goods."""
    table = link.table
    if len(table.texts(link.key)) < len(table) or "machine" in table.header.fields:
        return {}
    is_product = names_product(link.key.title)
    return {
        role: column
        for role, column in _job_roles(table).items()
        if role not in steps.header.fields and (role == "family" or not is_product)
    }


def _with_job_columns(steps: Records, link: Link, columns: dict[str, Column]) -> Records:
    table = link.table
    table.report_with(steps)
    own = {name: row for row, name in enumerate(table.names(link.key)) if name}
    index, names = NameIndex(own), steps.names(link.partner)
    rows = {name: own.get(index.find(name) or "") for name in dict.fromkeys(names) if name}
    if lacking := [name for name, row in rows.items() if row is None]:
        cause = f"{lacking[0]!r} is not on {table.sheet.name!r}{index.hint(lacking[0])}"
        steps.warn(names.index(lacking[0]), link.partner, cause + _and_more(lacking))
    found = set(rows.values())
    spare = [name for name, row in own.items() if row not in found]
    if spare and not names_product(link.key.title):
        cause = f"{spare[0]!r} has no steps, and is left out{NameIndex(rows).hint(spare[0])}"
        table.warn(own[spare[0]], link.key, cause + _and_more(spare))
        table.leave_out("it has no steps", [own[name] for name in spare])
    steps.account.note(f"{', '.join(columns)} from {table.sheet.name!r}")
    taken = [rows.get(name or "") for name in names]
    added: dict[str, Derived] = {role: picked(table, c, taken) for role, c in columns.items()}
    return View(steps, None, added)


def _and_more(names: list[str]) -> str:
    return f" (and so for {len(names) - 1} more)" if len(names) > 1 else ""
