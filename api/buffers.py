"""An older home of `what_if`."""

from blockshop.functions.what_if import what_if

__all__ = ["what_if"]
