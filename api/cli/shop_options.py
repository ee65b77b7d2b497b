"""The options that say how to read a shop."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from blockshop.cli.options import option

if TYPE_CHECKING:
    from blockshop.instances.instance import Instance


@dataclass(frozen=True)
class ShopOptions:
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
    sheet: Annotated[str | None, option("The workbook's sheet.", metavar="NAME")] = None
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

    @property
    def sets_rules(self) -> bool:
        return (self.blocking, self.swap, self.permutation) != (None, None, None)

    def read(self, path: Path) -> "Instance":
        from blockshop.instances.formats.reading import read

        return read(path, **asdict(self))
