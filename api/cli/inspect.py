"""The command `inspect`."""

from blockshop.cli import options
from blockshop.cli.shop_options import ShopOptions
from blockshop.cli.terminal import say


def inspect(file: options.ShopFile, shop: ShopOptions) -> None:
    """Show how a shop's file is understood, without solving it."""
    from blockshop.formats import reading

    say(reading.inspect(file, **shop.arguments()))
