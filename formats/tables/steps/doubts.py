"""Warnings of what can be read, but may not say what its author meant."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from itertools import groupby, islice

from blockshop.formats.shell import quoted
from blockshop.formats.tables.header import Column, heading_key, heading_words
from blockshop.formats.tables.names import is_blank, look_alikes, text_of
from blockshop.formats.tables.records import Records, warn
from blockshop.formats.tables.roles import ShopVocabulary, names_product
from blockshop.formats.tables.steps.numbering import Route
from blockshop.formats.tables.steps.status import closed_as

_MOST_WARNINGS, _SAMPLE = 10, 50
_OFTEN_MISSPELT = ("job", "step", "machine", "duration", "blocking", "release", "due", "weight")
_PLANT_ROLES = {heading_key(r): r for r in ("min wait", "max wait", "fixed start", "latest end")}
# Words of headings whose columns would change the plan, and how to bring them in.
_ADVICE = {
    "qty quantity pieces amount count": (
        "for times per piece, give --column <quantity> --per-piece"
    ),
    "status": "to leave out finished rows, give --column <status>",
    "capacity parallel machines": "if it counts identical machines, give --column <count>",
    "overlap overlapping transfer": "steps of a job never overlap; make each part of a lot a job",
    "predecessor predecessors precedence successor dependency depends prerequisite": (
        "its cells must name steps or jobs; then give --column <predecessor>"
    ),
    "setup changeover cleaning teardown": "for a step's set-up time, give --column <setup>",
    "wait waiting queue lag delay": "for a least wait after a step, give --column <min wait>",
    "operator operators worker workers crew labor labour tool tools fixture": (
        "list people and tools on a sheet Resources, and name them under 'needs'"
    ),
    "efficiency yield scrap speed remaining": "work it into the durations",
    "alternative alternate alt": "give each alternative machine a row with the same step",
}
_BY_WORD = {word: advice for words, advice in _ADVICE.items() for word in words.split()}
_BY_KEY = {
    "machinesrequired": "a step takes one machine; for a choice among several, name it 'count'",
    "machinesneeded": "a step takes one machine; for a choice among several, name it 'count'",
    "actualend": "give what really happened as 'fixed start' and the duration",
    "actualfinish": "give what really happened as 'fixed start' and the duration",
}


def report_unused(table: Records, vocabulary: ShopVocabulary, used: Collection[Column]) -> None:
    """List the columns without a role. Warn of those that look misspelt or may matter."""
    for column in (column for column in table.header.others if column not in used):
        table.account.unused.append(column.title)
        place = f"{table.sheet.place}: the column {column.title!r}"
        if meant := misspelt_role(column.title, table.header.fields):
            warn(f"{place} is ignored; did you mean {meant!r}?")
        elif (advice := _advice(table, column, vocabulary)) and _says_something(table, column):
            warn(f"{place} is not used, but may change the plan; {_filled(advice, column.title)}")


def _filled(advice: str, title: str) -> str:
    """The advice with each <role> spelt out as the value of --column."""
    return re.sub(r"<(.+?)>", lambda role: quoted(f"{role[1]}={title}"), advice)


def misspelt_role(title: str, present: Collection[str]) -> str | None:
    """The role, among those not `present`, that the heading nearly names."""
    key = heading_key(title)
    absent = [role for role in _OFTEN_MISSPELT if role not in present]
    close = get_close_matches(key, absent, 1, 0.8) or [r for r in absent if key.startswith(r)]
    others = (_PLANT_ROLES[each] for each in get_close_matches(key, _PLANT_ROLES, 1, 0.85))
    return next((role for role in (*close, *others) if role not in present), None)


def _advice(table: Records, column: Column, vocabulary: ShopVocabulary) -> str | None:
    role = vocabulary.field(column.title)
    words = heading_words(column.title)
    if role in ("predecessor", "successor"):
        return None if table.column("predecessor") else _BY_WORD["predecessor"]
    if role in ("setup", "min wait", "max wait", "fixed start", "count", "needs"):
        return f"to use it, give --column <{role}>"
    if any(map(closed_as, table.texts(column)[:_SAMPLE])):
        return _BY_WORD["status"]
    if (role and words != ["machines"]) or {"cost", "price", "note", "notes"} & set(words):
        return None
    return _BY_KEY.get("".join(words)) or next(filter(None, map(_BY_WORD.get, words)), None)


def _says_something(table: Records, column: Column) -> bool:
    neutral = ("0", "1") if "capacity" in heading_words(column.title) else ("0",)
    return any(not is_blank(text) and text not in neutral for text in table.texts(column))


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


def warn_of_joined_jobs(
    table: Records, routes: dict[str, Route], vocabulary: ShopVocabulary
) -> None:
    """Batch 1 of cake and batch 1 of buns would make one job."""
    for column in table.header.others:
        if vocabulary.field(column.title) != "job":
            continue
        texts = table.parse(column, text_of)
        for job, route in routes.items():
            if len({texts[row] for rows in route for row in rows} - {None}) > 1:
                cause = f"the rows of {job!r} differ here, but are read as one job"
                table.warn(route[0][0], column, f"{cause}; give each job a name of its own")
                return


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
