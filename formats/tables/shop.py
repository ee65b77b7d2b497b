"""A shop from tables: the stages of reading, in their order."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from blockshop.formats.account import Account
from blockshop.formats.tables.building import JobAdder
from blockshop.formats.tables.choosing import choose_steps
from blockshop.formats.tables.grid import Cell, Sheet
from blockshop.formats.tables.header import Column
from blockshop.formats.tables.names import NameIndex, parse_name, says_nothing
from blockshop.formats.tables.numbers import NumberReader, number_reader
from blockshop.formats.tables.plant.machines import listed_names, rule_in
from blockshop.formats.tables.plant.plant import Plant
from blockshop.formats.tables.plant.sheets import find_plant_sheets
from blockshop.formats.tables.records import Records
from blockshop.formats.tables.roles import ROLES, ShopVocabulary
from blockshop.formats.tables.routes import Routes, read_routes
from blockshop.formats.tables.settings import Settings
from blockshop.formats.tables.steps.doubts import report_unused, warn_of_look_alikes
from blockshop.formats.tables.steps.durations import duration_column, unit_column
from blockshop.formats.tables.times import Kind, TimeColumn, Times
from blockshop.formats.tables.values import Values
from blockshop.instances import limits
from blockshop.instances.builder import Builder
from blockshop.instances.errors import InputError, located
from blockshop.instances.instance import Instance
from blockshop.instances.validation import whole_number

# The roles that hold times besides the duration: their kind, and what messages call them.
_TIMES: dict[str, tuple[Kind, str]] = {
    "setup": ("length", "set-up time"),
    "min wait": ("length", "wait"),
    "max wait": ("length", "wait"),
    "release": ("release", "release time"),
    "due": ("moment", "due date"),
    "latest end": ("moment", "latest end"),
    "fixed start": ("moment", "fixed start"),
}


def read_shop(
    sheets: list[Sheet], source: object, name: str, settings: Settings
) -> tuple[Instance, Account]:
    """The shop called `name` that the sheets hold. Messages call them `source`."""
    vocabulary = ShopVocabulary(settings.columns)
    plant_tables, others, settings = find_plant_sheets(sheets, settings)
    steps, has_routings = choose_steps(others, source, settings, vocabulary)
    settings = replace(settings, unit=settings.unit or steps.unit)
    routes = read_routes(
        steps.records, settings, vocabulary, listed_names(plant_tables["machines"])
    )
    table = routes.table
    plant = Plant(table, steps.machines, plant_tables, settings)

    units = unit_column(table, vocabulary)
    numbers = _number_reader(table, plant.times, settings)
    times = {"duration": duration_column(table, units, numbers, settings.per_piece, has_routings)}
    for role, (kind, what) in _TIMES.items():
        if column := table.column(role):
            times[role] = TimeColumn(table, column, kind, what)
    if "setup" in times and not times["setup"].column.unit:
        times["setup"].units = times["duration"].units
    scaled = Times([*times.values(), *plant.times], numbers, settings, plant.exact_times())
    plant.require_unit(scaled)

    family = _family_column(routes, plant)
    columns: dict[str, Sequence[Any]] = {role: each.ticks for role, each in times.items()}
    columns |= {role: table.names(table.column(role)) for role in ("machine", "fixed machine")}
    columns["blocking"] = table.parse(table.column("blocking"), rule_in)
    columns["weight"] = table.parse(table.column("weight"), partial(_weight, numbers))
    columns["family"] = table.parse(family, _family)
    columns["after"] = routes.after or ()
    columns["needs"] = [needs or None for needs in plant.resources.needs or ()]

    _record_roles(table, units, family)
    report_unused(table, vocabulary, [*filter(None, (units, family)), *plant.resources.columns])
    shop = Builder(name, scaled.scale)
    jobs = table.names(table.column("job"))
    families = (own or job for own, job in zip(columns["family"], jobs, strict=True))
    with located(source):
        plant.add_to(shop, scaled, routes, filter(None, families))
    adder = JobAdder(shop, Values(table, columns), plant.machines)
    adder.add_all(routes.jobs)
    table.raise_faults()
    warn_of_look_alikes(table)
    if len(table) > 1 and not any(columns["duration"]):
        table.warn(
            0, table.column("duration"), "all durations are 0; were formulas not calculated?"
        )
    with located(table.sheet.place):
        return _with_guesses(shop.build(), adder.guessed), table.account


def _with_guesses(shop: Instance, steps: list[tuple[str, int]]) -> Instance:
    """Mark the fixed steps whose machine was picked here, for an earlier plan to correct."""
    if not steps:
        return shop
    first = dict(zip(shop.jobs, shop.first_step.tolist(), strict=False))
    return replace(shop, guessed_machines=frozenset(first[job] + place for job, place in steps))


def _number_reader(table: Records, others: list[TimeColumn], settings: Settings) -> NumberReader:
    roles = ("duration", "quantity", *_TIMES)
    cells = {
        cell for role in roles if table.column(role) for cell in table.cells(table.column(role))
    }
    cells |= {cell for each in others for cell in each.table.cells(each.column)}
    return number_reader(cells, settings.decimal_mark, table.sheet.delimiter)


def _weight(numbers: NumberReader, cell: Cell) -> int | None:
    if says_nothing(cell):
        return None
    weight = numbers.number(cell)
    if weight.denominator != 1:
        raise InputError(f"the weight {cell} is not a whole number; multiply all weights by 10")
    return whole_number("weight", int(weight), most=limits.MAX_WEIGHT)


def _family(cell: Cell) -> str | None:
    return None if says_nothing(cell) else parse_name(cell)


def _family_column(routes: Routes, plant: Plant) -> Column | None:
    """Without a column 'family', the one whose names the changeovers use, such as the product."""
    table, listed = routes.table, NameIndex(plant.families())
    if not listed.names or table.column("family"):
        return table.column("family") if listed.names else None

    def matches(column: Column) -> int:
        return sum(bool(listed.find(text)) for text in table.texts(column) if not text.isdigit())

    best = max([table.header.fields["job"], *table.header.others], key=matches)
    return None if best == table.column("job") else best


def _record_roles(table: Records, units: Column | None, family: Column | None) -> None:
    account = table.account
    played = {**table.header.fields, "unit": units, "family": family}
    if units and played.get("quantity") == units:
        played["quantity"] = None
    for column in table.header.fields.values():
        if column.title and column not in played.values():
            account.unused.append(column.title)
    titles = {role: column.title for role, column in played.items() if column and column.title}
    account.roles = {
        r: titles[r] for r in ROLES if r in titles and titles[r] not in account.unused
    } | account.roles
    is_own = all(title.lower() == role for role, title in account.roles.items())
    account.is_plain &= is_own and not table.header.others and not account.unused
