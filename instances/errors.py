"""The errors and warnings that users see."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""


class InputWarning(UserWarning):
    """Input that can be read, but may not say what its author meant."""


class NoScheduleError(RuntimeError):
    """A search ended without a schedule that passes the checker.

    Attributes:
        status: "infeasible" if it is proven that the shop has no schedule, else "unknown".
        conflict: With a proof, limits of the shop that cannot all be met, each as a phrase.
    """

    def __init__(
        self, message: str = "", status: str = "unknown", conflict: Sequence[str] = ()
    ) -> None:
        super().__init__(message)
        self.status = status
        self.conflict = tuple(conflict)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any input error that the block raises."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def first_few(names: Iterable[object], most: int = 5, separator: str = ", ") -> str:
    """The first few names and a count of the rest, so that no message grows with the input."""
    listed = list(names)
    rest = len(listed) - most
    return separator.join(map(str, listed[:most])) + f" and {rest:,} more" * (rest > 0)


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is none of the known ones."""
    names = list(known)
    close = get_close_matches(str(name), names, n=1)
    hint = f"did you mean {close[0]!r}? " if close else ""
    listed = ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
    return InputError(f"unknown {kind} {name!r}; {hint}choose from {listed}")
