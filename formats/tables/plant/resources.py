"""Sheets of people and tools, and what the steps need of them."""

import re
from functools import partial

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.names import NameIndex, is_blank, text_of
from blockshop.formats.tables.numbers import is_number, whole
from blockshop.formats.tables.plant.machines import Machines
from blockshop.formats.tables.records import Records
from blockshop.formats.tables.table import Table
from blockshop.instances.builder import Builder
from blockshop.instances.errors import InputError

_PARTS = re.compile(r"\s*(?:[,;|+&]|\band\b)\s*")
_AMOUNT_FIRST = re.compile(r"(\d{1,9})(?:\s*[x\u00d7*]\s+|\s*[\u00d7*]|\s+)(.+)")
_AMOUNT_LAST = re.compile(r"(.+?)(?:\s*[:=(\u00d7*]\s*|\s+x?\s*)(\d{1,9})\)?")


def find_resource(resources: NameIndex, name: str) -> str | None:
    """The resource with this name, in the singular or the plural."""
    return next(filter(None, map(resources.find, (name, f"{name}s", name.removesuffix("s")))), None)


class Resources:
    """A column of needs names resources, or has the name of one over amounts."""

    def __init__(self, steps: Records, sheets: list[Table], machines: Machines) -> None:
        self._capacities: dict[str, int] = {}
        for table in sheets:
            self._read(table, machines)
        self._index = NameIndex(self._capacities)
        self.needs: list[dict[str, int]] | None = None  # per row
        for column in steps.header.all("needs"):
            parsed = steps.parse(
                column, partial(self._parse, find_resource(self._index, column.title))
            )
            before: list[dict[str, int]] = self.needs or [{}] * len(steps)
            self.needs = [old | (new or {}) for old, new in zip(before, parsed, strict=True)]
        if self._capacities and not any(map(steps.texts, steps.header.all("needs"))):
            sheets[0].warn(0, None, "no step needs any of these; name them in a column 'needs'")

    def add_to(self, shop: Builder) -> None:
        """Add the resources, unless no step needs any."""
        for name, capacity in self._capacities.items() if any(self.needs or ()) else ():
            shop.add_resource(name, capacity)

    def require_no_calendar(self, table: Table) -> None:
        """Refuse shifts and downtime of a resource, since a plan would use it all the same."""
        for row, name in enumerate(table.names(table.column("machine"))):
            if name and self._index.find(name):
                cause = f"{name!r} is a resource, and only machines can have working hours"
                remedy = (
                    "give those hours to the machines that need it, or skip the row in a mapping"
                )
                raise InputError(f"{table.place(row, table.column('machine'))}: {cause}; {remedy}")

    def _read(self, table: Table, machines: Machines) -> None:
        names, capacities = table.column("name"), table.column("capacity")
        amounts = table.parse(capacities, partial(whole, what="capacity"))
        for row, (name, capacity) in enumerate(zip(table.names(names), amounts, strict=True)):
            if not name or capacity is None:
                what = "capacity" if name else "name"
                table.fault(row, table.column(what), f"the {what} is missing")
            elif name in self._capacities:
                table.fault(row, names, f"{name!r} is listed twice")
            elif not machines.is_known(name):
                self._capacities[name] = capacity
            elif capacity != 1:
                cause = f"{name!r} is a machine, so this is not used"
                table.warn(row, capacities, f"{cause}; give its count on a sheet Machines")

    def _find(self, name: str) -> str | None:
        return find_resource(self._index, name)

    def _amount(self, name: str, cell: Cell) -> dict[str, int]:
        amount = whole(cell, "amount") or 0
        if amount > self._capacities[name]:
            raise InputError(
                f"the step needs {amount} of {name!r}, but there are {self._capacities[name]}"
            )
        return {name: amount} if amount else {}

    def _parse(self, headed: str | None, cell: Cell) -> dict[str, int]:
        """'Operators', '2 Operators, Crane' or 'Operators: 2'."""
        text = text_of(cell)
        if is_blank(cell) or text == "0":
            return {}
        if headed and is_number(text):
            return self._amount(headed, cell)
        if not self._capacities:
            raise InputError(
                "no sheet Resources gives the capacities; add one, or give --column ignore=HEADING"
            )
        if text.isdigit() and len(self._capacities) == 1 and not self._find(text):
            return self._amount(next(iter(self._capacities)), text)
        needs: dict[str, int] = {}
        for part in [text] if self._find(text) else filter(None, _PARTS.split(text)):
            name, amount = part, "1"
            if not self._find(part) and (match := _AMOUNT_FIRST.fullmatch(part)):
                amount, name = match.groups()
            elif not self._find(part) and (match := _AMOUNT_LAST.fullmatch(part)):
                name, amount = match.groups()
            if not (found := self._find(name)):
                raise InputError(f"{name!r} is not among the resources{self._index.hint(name)}")
            needs |= self._amount(found, needs.get(found, 0) + int(amount))
        return needs
