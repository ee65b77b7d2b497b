"""Which columns name the jobs and the steps, where several could."""

from functools import cache
from typing import cast

from blockshop.formats.tables.detecting.drafts import Draft
from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column, Vocabulary, heading_words
from blockshop.formats.tables.mapping.model import TEXT, UNDECIDED
from blockshop.formats.tables.names import text_of
from blockshop.formats.tables.records import Records, warn
from blockshop.formats.tables.roles import (
    KNOWN,
    SHOP_ORDER_HEADINGS,
    ShopVocabulary,
    column_option,
    names_product,
)
from blockshop.formats.tables.steps.numbering import is_step_number
from blockshop.instances.errors import InputError

_ORDERS = Vocabulary({"shop order": SHOP_ORDER_HEADINGS, "work order": "work order,wo"})
_ORDER_WORDS = frozenset(("order", "auftrag", "ordre", "orden", "ordine"))
_NAME_WORDS = frozenset(("description", "desc", "text", "activity", "process"))


def choose_jobs(draft: Draft) -> None:
    """An export may list operations as 'work orders', and several orders may be for one product.

    The column with the best heading gives way to a column of orders if the cells show either.
    """
    table, vocabulary = draft.table, draft.vocabulary
    for rival in table.header.others if table.column("machine") else ():
        job = draft.column("job")
        if not job or vocabulary.chosen_role(job.title) or not _names_orders(rival, vocabulary):
            continue
        are_operations = _lists_operations(table, job, rival)
        if are_operations or _is_ordered_by(table, job, rival):
            draft.give(rival, "job")
            draft.give(job, TEXT if are_operations else UNDECIDED)
        elif _may_be_operations(table, job, rival):
            cause = f"each row is a job of its own; if they are the steps of a {rival.title}"
            draft.doubt(job, f"{cause}, give {column_option('job', rival.title)}")


def warn_of_joined_jobs(draft: Draft) -> None:
    """Batch 1 of cake and batch 1 of buns would make one job."""
    job = draft.column("job")
    for column in (c for c in draft.all(UNDECIDED) if job and KNOWN.field(c.title) == "job"):
        seen: dict[Cell, Cell] = {}
        for name, cell in dict.fromkeys(zip(*map(draft.table.cells, (job, column)), strict=True)):
            if text_of(name) and text_of(cell) and seen.setdefault(name, cell) != cell:
                cause = f"the rows of {text_of(name)!r} differ here, but are read as one job"
                draft.doubt(column, f"{cause}; give each job a name of its own")
                break


def settle_instances(draft: Draft, wanted: str | None) -> None:
    """A column 'instance' tells shops apart only if their jobs would otherwise be merged."""
    job = draft.column("job")
    for column in draft.all("instance", UNDECIDED):
        if "instance" in (draft.spec(column).role, KNOWN.field(column.title)):
            is_needed = wanted or (job and not determines(draft.table, job, column))
            draft.give(column, "instance" if is_needed else UNDECIDED)


def choose_step(draft: Draft) -> None:
    """An operation's number orders the route, and wins over its name. An ID need not order it."""
    step, vocabulary = draft.column("step"), draft.vocabulary
    if step is None or vocabulary.chosen_role(step.title):
        return
    rivals = [c for c in draft.all(UNDECIDED) if vocabulary.field(c.title) == "step"]
    if rivals and not _holds_numbers(draft, step):
        for rival in sorted(rivals, key=lambda column: vocabulary.meaning(column.title) or (0, "")):
            if _holds_numbers(draft, rival):
                draft.give(step, UNDECIDED)
                draft.give(rival, "step")
                break
    _require_true_alternatives(draft)


def _holds_numbers(draft: Draft, column: Column) -> bool:
    texts = draft.texts(column)
    is_id = heading_words(column.title)[-1] in ("id", "code")
    return not is_id and bool(texts) and all(map(is_step_number, texts))


def _require_true_alternatives(draft: Draft) -> None:
    """Rows with one step number but different operations may as well both have to run."""
    table, step = draft.table, draft.all("step")[0]
    pairs = zip(*map(table.cells, (draft.column("job"), step)), strict=True)
    is_distinct = cache(
        lambda: "" not in table.distinct(draft.column("job")) and len({*pairs}) == len(table)
    )
    for column in draft.all(UNDECIDED):
        is_step = draft.vocabulary.field(column.title) == "step"
        if not is_step and _NAME_WORDS.isdisjoint(heading_words(column.title)):
            continue
        if is_distinct():
            return
        first: dict[tuple[Cell, Cell], int] = {}
        cells, job = table.cells(column), cast(Cell, "")
        for row, (name, number) in enumerate(
            zip(*map(table.cells, (draft.column("job"), step)), strict=True)
        ):
            job = name or job
            if (
                number == ""
                or cells[row] == ""
                or (other := first.setdefault((job, number), row)) == row
            ):
                continue
            if text_of(cells[other]).casefold() != text_of(cells[row]).casefold():
                message = (
                    f"{table.place(row, column)}: {table.row_label(other)} has the same "
                    f"{step.title} but another operation. If both must run, give "
                    f"{column_option('step', column.title)}; if they are alternatives, "
                    + column_option("step", step.title)
                )
                if is_step:
                    raise InputError(message)
                warn(message, draft.spec(column))
                return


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
    if not _is_filled(table, rival) or determines(table, rival, machine):
        return False
    if kinds == ("work order", "shop order") and not determines(table, job, rival):
        return True  # one 'work order', such as Milling, is part of many orders
    repeats = len(table.texts(job)) < len(table)
    return (repeats or kinds == ("work order", "shop order")) and determines(table, job, machine)


def _may_be_operations(table: Records, job: Column, rival: Column) -> bool:
    """Whether every work order has one row, and the rival groups them."""
    is_work_order = _ORDERS.field(job.title) == "work order"
    return is_work_order and len(table.texts(job)) == len(table) > len(table.texts(rival)) > 0


def _is_ordered_by(table: Records, job: Column, rival: Column) -> bool:
    """Whether the job column holds products, and each order is for one of them."""
    if not names_product(job.title) or not _is_filled(table, rival):
        return False
    if not determines(table, rival, job):
        return False
    return len(table.texts(job)) < len(table.texts(rival)) < len(table)


def _is_filled(table: Records, column: Column) -> bool:
    return all(map(text_of, set(table.cells(column))))


def determines(table: Records, first: Column, second: Column) -> bool:
    """Whether rows that agree in the first column agree in the second."""
    pairs = {
        pair for pair in zip(table.cells(first), table.cells(second), strict=True) if pair[0] != ""
    }
    return len(pairs) == len({cell for cell, _ in pairs})
