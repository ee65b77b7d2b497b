"""Arrays for kernels. Record arrays give named fields and keep each item's data together."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any, Protocol, Self, TypeAlias, TypeVar, cast, get_type_hints

import numpy as np

from blockshop.instances.arrays import IntArray

Records: TypeAlias = Any  # kernels reach the fields as attributes, which no annotation can say

# Numba's `int` keeps a narrow type, and a literal argument compiles its callee once more.
as_int = cast(Callable[[Any], int], np.int64)


# The types of a record's fields. `int` and `float` have 64 bits.
Time = Annotated[int, None]  # as wide as the `time` that the records are made with
Index = Annotated[int, np.uint32]  # unsigned, which spares Numba its test for counting from the end

_Item = TypeVar("_Item")


class Table(Protocol[_Item]):
    """A record array, as type checkers see it."""

    def __getitem__(self, index: Any) -> _Item: ...
    def __setitem__(self, index: Any, item: _Item) -> None: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[_Item]: ...


class Record:
    """Declares the fields of a record array, one annotation each. It is never instantiated."""

    @classmethod
    def dtype(cls, time: type = np.int64) -> np.dtype[np.void]:
        fields = []
        for name, hint in get_type_hints(cls, include_extras=True).items():
            kind = {int: np.int64, float: np.float64}.get(hint) or hint.__metadata__[0] or time
            fields.append((name, kind))
        return np.dtype(fields, align=True)

    @classmethod
    def zeros(cls, *shape: int, time: type = np.int64) -> Table[Self]:
        return cast(Table[Self], np.zeros(shape, cls.dtype(time)))


def columns(table: Table[Any]) -> Any:
    """The same memory with a whole column per attribute, for code outside the kernels."""
    return cast(np.ndarray[Any, Any], table).view(np.recarray)


def record_type(time: type, times: str, indexes: str, others: Any = ()) -> np.dtype[np.void]:
    """A record with the fields `others`, `times` of type `time`, and unsigned `indexes`.

    `times` and `indexes` are names separated by spaces.
    """
    # Unsigned indexes spare Numba its test for counting from the end.
    fields = [*others, *((name, time) for name in times.split())]
    return np.dtype(fields + [(name, np.uint32) for name in indexes.split()], align=True)


def integers(*shape: int) -> IntArray:
    """64-bit zeros of this `shape`."""
    return np.zeros(shape, np.int64)
