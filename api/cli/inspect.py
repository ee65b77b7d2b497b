"""The command `inspect`."""

from pathlib import Path
from typing import Annotated

from blockshop.cli import options
from blockshop.cli.shop_options import ShopOptions
from blockshop.cli.terminal import say, tell
from blockshop.instances.errors import InputError


def inspect(
    file: options.ShopFile,
    shop: ShopOptions,
    write_mapping: Annotated[
        Path | None,
        options.option("Write down how the tables are read, to correct and keep.", metavar="FILE"),
    ] = None,
    force: Annotated[bool, options.option("Replace a mapping that exists.", "--force")] = False,
) -> None:
    """Show how a shop's file is understood, without solving it."""
    from blockshop.formats import reading
    from blockshop.formats.loading import mapping_beside

    arguments = shop.arguments()
    if write_mapping:
        if write_mapping.suffix.lower() != ".toml":
            raise InputError(f"{write_mapping}: end the name of a mapping in .toml")
        if write_mapping.exists() and not force:
            raise InputError(
                f"{write_mapping}: the file exists; choose another name, or give --force"
            )
        is_replaced = write_mapping.resolve() == mapping_beside(file).resolve()
        arguments["mapping"] = shop.mapping or (False if is_replaced else None)
        reading.write_mapping(reading.find_mapping(file, **arguments), write_mapping)
        tell(f"Wrote {write_mapping}. Settle its doubts, then read with --mapping {write_mapping}")
    say(reading.inspect(file, **arguments))
