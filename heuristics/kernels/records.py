"""Arrays for kernels. Record arrays give named fields and keep each item's data together."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import (
    Annotated,
    Any,
    Protocol,
    Self,
    TypeAlias,
    TypeVar,
    cast,
    get_type_hints,
    overload,
)

import numpy as np

from blockshop.instances.arrays import IntArray

# Numba's `int` keeps a narrow type, and a literal argument compiles its callee once more.
as_int = cast(Callable[[Any], int], np.int64)


# The types of a record's fields. `int` and `float` have 64 bits.
Time = Annotated[int, None]  # as wide as the `time` that the records are made with
Index = Annotated[int, np.uint32]  # unsigned, which spares Numba its test for counting from the end

_Item = TypeVar("_Item")
_OMITTABLE = "omittable"
# A field that only some shops need. Leaving it out keeps the others' records small.
Omittable: TypeAlias = Annotated[_Item, _OMITTABLE]


class Table(Protocol[_Item]):
    """A record array, as type checkers see it."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    @overload
    def __getitem__(self, index: slice | tuple[int, slice]) -> Self: ...
    @overload
    def __getitem__(self, index: Any) -> _Item: ...
    def __setitem__(self, index: Any, item: _Item) -> None: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[_Item]: ...
    def copy(self) -> Self: ...


class Record:
    """Declares the fields of a record array, one annotation each. It is never instantiated."""

    @classmethod
    @cache  # Numba finds a call's machine code by the identity of its dtypes
    def dtype(cls, time: type = np.int64, omit: bool = False) -> np.dtype[np.void]:
        """The layout with `Time` fields of type `time`; if `omit`, without the `Omittable` ones."""
        fields = []
        for name, hint in get_type_hints(cls, include_extras=True).items():
            notes = getattr(hint, "__metadata__", ())
            if not (omit and _OMITTABLE in notes):
                widths = [note or time for note in notes if note != _OMITTABLE]
                plain = np.float64 if getattr(hint, "__origin__", hint) is float else np.int64
                fields.append((name, widths[0] if widths else plain))
        # With `np.record`, an item has its fields as attributes outside the kernels too.
        return np.dtype((np.record, np.dtype(fields, align=True)))

    @classmethod
    def zeros(cls, *shape: int, time: type = np.int64, omit: bool = False) -> Table[Self]:
        return cast(Table[Self], np.zeros(shape, cls.dtype(time, omit)))


def columns(table: Table[Any]) -> Any:
    """The same memory with a whole column per attribute, for code outside the kernels."""
    return cast(np.ndarray[Any, Any], table).view(np.recarray)


def copy_fields(source: Table[Any], target: Any) -> None:
    """Fill the columns `target`, whose records extend those of `source`."""
    for name in columns(source).dtype.names:
        target[name] = columns(source)[name]


def integers(*shape: int) -> IntArray:
    """64-bit zeros of this `shape`."""
    return np.zeros(shape, np.int64)
