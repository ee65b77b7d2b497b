"""The layouts that record classes declare."""

import numba
import numpy as np
import pytest

from blockshop.heuristics.kernels.dependencies import describe_type
from blockshop.heuristics.kernels.records import Index, Omittable, Record, Time, columns


class Visit(Record):
    cost: float
    number: int
    start: Time
    setup: Omittable[Time]
    machine: Index
    share: Omittable[float]


@pytest.mark.parametrize(
    ("time", "omit", "widths"),
    [
        (np.int64, False, "cost:f8 number:i8 start:i8 setup:i8 machine:u4 share:f8"),
        (np.int32, False, "cost:f8 number:i8 start:i4 setup:i4 machine:u4 share:f8"),
        (np.int32, True, "cost:f8 number:i8 start:i4 machine:u4"),
    ],
)
def test_fields_have_their_declared_order_and_widths(time, omit, widths):
    dtype = Visit.zeros(2, time=time, omit=omit).dtype
    assert dtype == np.dtype([tuple(each.split(":")) for each in widths.split()], align=True)
    assert numba.from_dtype(dtype).aligned


def test_tables_of_one_layout_share_their_dtype():
    assert Visit.zeros(1).dtype is Visit.zeros(3, 2).dtype


def test_items_and_columns_are_the_same_memory():
    visits = Visit.zeros(3)
    columns(visits).start = [4, 5, 6]
    visits[1].start += 10
    assert columns(visits).start.tolist() == [4, 15, 6]


def test_the_cache_key_tells_layouts_apart():
    def key(**fields):
        kind = type("Kind", (Record,), {"__annotations__": fields})
        return repr(describe_type(numba.typeof((kind.zeros(1),))))

    keys = [key(a=int, b=int), key(b=int, a=int), key(a=int, b=float), key(a=int, b=Index)]
    assert len(set(keys)) == len(keys)
    assert key(a=int, b=int) == keys[0]
