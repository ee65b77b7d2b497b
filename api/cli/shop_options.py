"""The options that say how to read a shop."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from blockshop.cli.options import option
from blockshop.instances.errors import InputError

if TYPE_CHECKING:
    from blockshop.instances.instance import Instance


@dataclass(frozen=True)
class ShopOptions:
    """One field for each option."""

    blocking: Annotated[
        str | None,
        option(
            "none, rsb, rcb*, rcb or no-wait; a comma list with one per machine; "
            "or MACHINE=RULE pairs.",
            metavar="RULE",
        ),
    ] = None
    swap: Annotated[
        bool | None,
        option("Let jobs exchange machines at one instant.", "--swap/--no-swap"),
    ] = None
    permutation: Annotated[
        bool | None,
        option("All machines see the jobs in one order.", "--permutation/--no-permutation"),
    ] = None
    format: Annotated[
        str | None,
        option("jobshop, fjs, taillard, table or json; else detected.", metavar="NAME"),
    ] = None
    sheet: Annotated[str | None, option("The sheet with the steps or orders.", metavar="NAME")] = (
        None
    )
    unit: Annotated[str | None, option("seconds, minutes, hours or days.", metavar="NAME")] = None
    origin: Annotated[str | None, option("The date and time of time 0.", metavar="DATE")] = None
    decimal: Annotated[
        str | None, option("point or comma, to settle a number like 1,250.", metavar="MARK")
    ] = None
    date_order: Annotated[
        str | None, option("dmy or mdy, to settle a date like 03/04/2027.", metavar="ORDER")
    ] = None
    encoding: Annotated[
        str | None, option("Of a text file that is not Unicode, such as cp1250.", metavar="NAME")
    ] = None
    column: Annotated[
        list[str] | None,
        option(
            "Name the column for a role, as in job=Auftrag; repeatable.", metavar="ROLE=HEADING"
        ),
    ] = None
    layout: Annotated[
        str | None,
        option("Such as job-rows or machine-rows, where a file fits both.", metavar="NAME"),
    ] = None
    per_piece: Annotated[
        bool | None,
        option("Multiply the times by the quantity, or do not.", "--per-piece/--no-per-piece"),
    ] = None
    instance: Annotated[
        str | None, option("The shop's name or number in a file with several.", metavar="NAME")
    ] = None
    mapping: Annotated[
        Path | None,
        option("What each sheet and column means; inspect can write one.", metavar="FILE"),
    ] = None
    strict: Annotated[bool, option("Refuse a file that would give a warning.", "--strict")] = False

    @property
    def sets_rules(self) -> bool:
        """Whether any of the three options for the rules is given."""
        return (self.blocking, self.swap, self.permutation) != (None, None, None)

    def read(self, path: Path) -> "Instance":
        """The shop in this file or folder."""
        from blockshop.formats.reading import read

        return read(path, **self.arguments())

    def arguments(self) -> dict[str, Any]:
        """The options as the keyword arguments of `read`."""
        arguments = asdict(self)
        columns: dict[str, list[str]] = {}
        for pair in arguments.pop("column") or ():
            role, _, heading = pair.partition("=")
            if not heading.strip():
                raise InputError(f"--column takes ROLE=HEADING, not {pair!r}")
            columns.setdefault(role.strip(), []).append(heading.strip())
        return arguments | {"columns": columns}
