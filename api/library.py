"""An older home of `check`."""

from blockshop.functions.check import check

__all__ = ["check"]
