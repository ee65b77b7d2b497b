"""The arguments and options that several commands share."""

import inspect
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass, replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from blockshop.cli.terminal import tell
from blockshop.instances.errors import InputError, located

if TYPE_CHECKING:
    from blockshop.instances.instance import Instance


def _option(help: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=help, show_default=False, **settings)


ShopFile = Annotated[Path, typer.Argument(metavar="FILE", help="The shop.", show_default=False)]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write .json, .html, .xlsx, .csv, .png or .svg; repeatable. '-' prints the JSON.",
    ),
]
ObjectiveName = Annotated[
    str,
    typer.Option(
        metavar="NAME",
        help="makespan, max-lateness, total-tardiness, tardy-jobs or total-completion.",
    ),
]
MethodName = Annotated[
    str,
    typer.Option(
        metavar="NAME", help="auto, exact or another method; a wrong name lists them all."
    ),
]
MethodOptions = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="KEY=VALUE", help="A parameter of the method; repeatable."),
]
Start = Annotated[
    Path | None, typer.Option(metavar="RESULT", help="Continue from an earlier result.")
]
Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
]
Point = Annotated[
    int | None, typer.Option(metavar="N", help="Take this point of a front file, counted from 1.")
]


@dataclass(frozen=True)
class ShopOptions:
    blocking: Annotated[
        str | None,
        _option(
            "none, rsb, rcb*, rcb or no-wait; a comma list with one per machine; "
            "or MACHINE=RULE pairs.",
            metavar="RULE",
        ),
    ] = None
    swap: Annotated[
        bool | None,
        _option("Let jobs exchange machines at one instant.", "--swap/--no-swap"),
    ] = None
    permutation: Annotated[
        bool | None,
        _option("All machines see the jobs in one order.", "--permutation/--no-permutation"),
    ] = None
    format: Annotated[
        str | None,
        _option("jobshop, fjs, taillard, table or json; else detected.", metavar="NAME"),
    ] = None
    sheet: Annotated[str | None, _option("The workbook's sheet.", metavar="NAME")] = None
    unit: Annotated[str | None, _option("seconds, minutes, hours or days.", metavar="NAME")] = None
    origin: Annotated[str | None, _option("The date and time of time 0.", metavar="DATE")] = None
    decimal: Annotated[
        str | None, _option("point or comma, to settle a number like 1,250.", metavar="MARK")
    ] = None
    date_order: Annotated[
        str | None, _option("dmy or mdy, to settle a date like 03/04/2027.", metavar="ORDER")
    ] = None
    encoding: Annotated[
        str | None, _option("Of a text file that is not Unicode, such as cp1250.", metavar="NAME")
    ] = None

    @property
    def sets_rules(self) -> bool:
        return (self.blocking, self.swap, self.permutation) != (None, None, None)

    def read(self, path: Path) -> "Instance":
        from blockshop.instances.formats.reading import read

        return read(path, **asdict(self))

    def read_as_recorded(self, path: Path, result: Path) -> "Instance":
        """The shop under a result's own rules, unit and origin, unless options say otherwise."""
        from blockshop.sources import recorded_options

        recorded = recorded_options(result)
        unit, origin = self.unit or recorded.get("unit"), self.origin or recorded.get("origin")
        instance = replace(self, unit=unit, origin=origin).read(path)
        blocking = recorded.get("blocking")
        if self.sets_rules:
            if self.blocking is None and blocking not in (None, "none"):
                tell(f"warning: options replace all rules in {result}, so give --blocking too")
            return instance
        if blocking is None:
            tell(
                f"warning: {result} does not record its rules, so only those in {path} apply; "
                "give --blocking, --swap and --permutation as for solve"
            )
        with located(f"{result}, recorded rules"):
            return instance.with_rules(
                blocking, swap=recorded.get("swap"), permutation=recorded.get("permutation")
            )


@dataclass(frozen=True)
class EffortOptions:
    time_limit: Annotated[
        float | None, _option("10 unless --iterations is given.", metavar="SECONDS")
    ] = None
    iterations: Annotated[
        int | None, _option("Per worker; makes a run repeatable.", metavar="N")
    ] = None
    workers: Annotated[
        int | None, _option("Threads; all usable cores by default.", metavar="N")
    ] = None
    seed: Annotated[int, _option("Seeds the random choices.", metavar="N")] = 0


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Spread each dataclass parameter of a command into one option per field."""
    groups: dict[str, Any] = {}
    spread: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            spread += inspect.signature(parameter.annotation).parameters.values()
        else:
            spread.append(parameter)

    @wraps(command)
    def gathered(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{key: values.pop(key) for key in group.__dataclass_fields__})
        command(**values)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in spread]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in keywords}
    gathered.__dict__["__signature__"] = inspect.Signature(keywords)
    return gathered


def parse_method_options(pairs: list[str] | None) -> dict[str, object]:
    options: dict[str, object] = {}
    for pair in pairs or []:
        key, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"--option takes KEY=VALUE, not {pair!r}")
        try:
            options[key] = json.loads(text)
        except ValueError:
            options[key] = text
    return options
