"""What the keys and values of another program's JSON mean."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, TypeAlias

from blockshop.formats.tables.roles import ShopVocabulary

Record: TypeAlias = dict[str, Any]

_VOCABULARY = ShopVocabulary({})


@lru_cache(maxsize=1024)
def role_of(key: str) -> str | None:
    """The role that the key would have as a heading."""
    return _VOCABULARY.field(_VOCABULARY.column(0, key).title)


def describe_steps(keys: Iterable[str]) -> bool:
    """Whether the keys include a machine and a duration."""
    return {"machine", "duration"} <= set(map(role_of, keys))


def is_lists(value: Any) -> bool:
    """Whether the value is a list of lists, and not empty."""
    return isinstance(value, list) and bool(value) and all(isinstance(row, list) for row in value)
