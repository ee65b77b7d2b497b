"""Which column names the jobs, where several could."""

from blockshop.formats.collection import choose
from blockshop.formats.shell import quoted
from blockshop.formats.tables.header import Column, Header, Vocabulary, heading_words
from blockshop.formats.tables.names import text_of
from blockshop.formats.tables.records import Records, View, rewritten
from blockshop.formats.tables.roles import (
    SHOP_ORDER_HEADINGS,
    ShopVocabulary,
    names_product,
)
from blockshop.instances.errors import located

_ORDERS = Vocabulary({"shop order": SHOP_ORDER_HEADINGS, "work order": "work order,wo"})
_INSTANCE = Vocabulary({"instance": "instance,problem,scenario,dataset"})
_ORDER_WORDS = frozenset(("order", "auftrag", "ordre", "orden", "ordine"))


def choose_jobs(table: Records, vocabulary: ShopVocabulary) -> None:
    """An export may list operations as 'work orders', and several orders may be for one product.

    The column with the best heading gives way to a column of orders if the cells show either.
    """
    fields, others = table.header
    for rival in others:
        job = fields["job"]
        if vocabulary.chosen_role(job.title) or not _names_orders(rival, vocabulary):
            continue
        are_operations = _lists_operations(table, job, rival)
        if are_operations or _is_ordered_by(table, job, rival):
            fields = fields | {"job": rival}
            rest = [column for column in table.header.columns if column not in fields.values()]
            if are_operations:
                rest.remove(job)
                table.account.note(f"{job.title!r} names operations, not jobs")
            table.header = Header(fields, rest)
        elif _may_be_operations(table, job, rival):
            cause = f"each row is a job of its own; if they are the steps of a {rival.title}"
            table.warn(0, job, f"{cause}, give --column {quoted(f'job={rival.title}')}")


def one_instance(table: Records, wanted: str | None) -> Records:
    """Applies to a column 'instance' with several shops, whose jobs would otherwise be merged."""
    column = next((c for c in table.header.others if _INSTANCE.field(c.title)), None)
    names = table.texts(column)
    if wanted is None and (not column or _determines(table, table.header.fields["job"], column)):
        return table
    with located(table.sheet.place):
        index = choose(names or ["1"], wanted)
    if not names:
        return table
    name = names[index]
    table.account.note(f"the instance {name!r}")
    rows = [row for row, cell in enumerate(table.cells(column)) if text_of(cell) == name]
    return View(table, rows, None, filter(None, [column]))


def continue_jobs(table: Records) -> Records:
    """An empty job cell continues the job above."""
    column = table.header.fields["job"]
    cells = table.cells(column)
    empty = {cell for cell in set(cells) if not text_of(cell)}
    if not empty:
        return table
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(filled[-1] if cell in empty else cell)
    return View(table, None, {"job": rewritten(table, column, filled)})


def _names_orders(column: Column, vocabulary: ShopVocabulary) -> bool:
    if vocabulary.field(column.title) == "job":
        return not names_product(column.title)
    words = heading_words(column.title)
    if words == ["production"]:
        return True
    return len(words) > 1 and words[-1] in _ORDER_WORDS and words[0] in ("prod", "manuf", "build")


def _lists_operations(table: Records, job: Column, rival: Column) -> bool:
    """Whether each value keeps to one machine, while the rival's values visit several."""
    machine = table.header.fields["machine"]
    kinds = _ORDERS.field(job.title), _ORDERS.field(rival.title)
    if not _is_filled(table, rival) or _determines(table, rival, machine):
        return False
    if kinds == ("work order", "shop order") and not _determines(table, job, rival):
        return True  # one 'work order', such as Milling, is part of many orders
    repeats = len(table.texts(job)) < len(table)
    return (repeats or kinds == ("work order", "shop order")) and _determines(table, job, machine)


def _may_be_operations(table: Records, job: Column, rival: Column) -> bool:
    """Whether every work order has one row, and the rival groups them."""
    is_work_order = _ORDERS.field(job.title) == "work order"
    return is_work_order and len(table.texts(job)) == len(table) > len(table.texts(rival)) > 0


def _is_ordered_by(table: Records, job: Column, rival: Column) -> bool:
    """Whether the job column holds products, and each order is for one of them."""
    if not names_product(job.title) or not _is_filled(table, rival):
        return False
    if not _determines(table, rival, job):
        return False
    return len(table.texts(job)) < len(table.texts(rival)) < len(table)


def _is_filled(table: Records, column: Column) -> bool:
    return all(map(text_of, set(table.cells(column))))


def _determines(table: Records, first: Column, second: Column) -> bool:
    """Whether rows that agree in the first column agree in the second."""
    pairs = {
        pair for pair in zip(table.cells(first), table.cells(second), strict=True) if pair[0] != ""
    }
    return len(pairs) == len({cell for cell, _ in pairs})
