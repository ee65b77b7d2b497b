"""A description of everything that a kernel's machine code depends on, as its cache key.

It follows the global names in the kernel's bytecode to the functions that it calls and the
constants that Numba freezes into it, in whichever module they stand. Comments, docstrings and the
Python code around a kernel are no part of it, so editing them compiles nothing.
"""

import inspect
import re
import sys
from collections.abc import Iterator
from enum import Enum
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core import dispatcher, extending
from numba.core.types.containers import BaseTuple

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


def describe_code(kernel: Any) -> list[object]:
    """Plain values that differ whenever the code that Numba makes of `kernel` may differ."""
    return list(_Describer(kernel.py_func.__module__.partition(".")[0]).describe(kernel))


def describe_type(argument: Any) -> object:
    """A Numba type with the field names of its named tuples, which its own name leaves out."""
    if isinstance(argument, BaseTuple):
        members = [describe_type(member) for member in argument.types]
        return str(argument), getattr(argument, "fields", None), members
    return str(argument)


class _Describer:
    def __init__(self, package: str) -> None:
        self._packages = {package, "blockshop"}
        self._seen: set[int] = set()

    def describe(self, value: object) -> Iterator[object]:
        if isinstance(value, dispatcher.Dispatcher):
            yield sorted(value.targetoptions.items())
            yield from self._function(value.py_func)
        elif isinstance(value, extending._Intrinsic):
            yield from self.describe(value._defn)
        elif isinstance(value, FunctionType | type) and self._is_ours(value.__module__):
            yield _extension_source(value.__module__)
            yield from self._class(value) if isinstance(value, type) else self._function(value)
        elif isinstance(value, Enum):
            yield from self.describe(type(value))
            yield value.name
            if not self._is_ours(type(value).__module__):
                yield from self.describe(value.value)
        elif isinstance(value, tuple | list):
            yield getattr(value, "_fields", len(value))
            for member in value:
                yield from self.describe(member)
        elif isinstance(value, np.ndarray):
            yield repr(value.dtype), value.shape, value.tobytes()
        elif isinstance(value, dict):
            yield from self.describe(tuple(value.items()))
        elif isinstance(value, frozenset | set):
            yield sorted(map(repr, value))
        elif isinstance(value, CodeType):  # `_function` describes nested code
            yield "code"
        elif hasattr(value, "__name__"):  # a library's function, class or module
            yield value.__name__
        else:  # any other value counts, such as the slices that Python 3.14 keeps as constants
            yield repr(value) if isinstance(value, str | bytes) else _ADDRESS.sub("", repr(value))

    def _function(self, function: Any) -> Iterator[object]:
        yield function.__module__, function.__qualname__
        if id(function) in self._seen:
            return
        self._seen.add(id(function))
        yield from self.describe(function.__defaults__)
        if function.__kwdefaults__:
            yield from self.describe(function.__kwdefaults__)
        enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
        for value in enclosed:
            yield from self.describe(value)
        for code in _with_nested(function.__code__):
            yield code.co_code, code.co_names, code.co_argcount, code.co_varnames
            if code.co_exceptiontable:
                yield code.co_exceptiontable
            for constant in code.co_consts:
                is_docstring = isinstance(constant, str) and constant is function.__doc__
                yield from self.describe(None if is_docstring else constant)
            yield from self._names(code.co_names, function.__globals__)
            for module in filter(self._is_our_module, enclosed):
                yield from self._names(code.co_names, vars(module))

    def _names(self, names: tuple[str, ...], namespace: dict[str, Any]) -> Iterator[object]:
        for name in filter(namespace.__contains__, names):
            value = namespace[name]
            yield name
            if self._is_our_module(value):
                yield from self._names(tuple(each for each in names if each != name), vars(value))
            else:
                yield from self.describe(value)

    def _class(self, kind: type) -> Iterator[object]:
        yield kind.__module__, kind.__qualname__, getattr(kind, "_fields", None)
        yield repr(getattr(kind, "_field_defaults", None))
        if issubclass(kind, Enum):
            yield [(member.name, member.value) for member in kind]

    def _is_our_module(self, value: object) -> bool:
        return isinstance(value, ModuleType) and self._is_ours(value.__name__)

    def _is_ours(self, module: str) -> bool:
        return module.partition(".")[0] in self._packages


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)


@cache
def _extension_source(module: str) -> str:
    """The text of a module that extends Numba: its overloads and models are called by no name."""
    try:
        source = inspect.getsource(sys.modules[module])
    except (KeyError, OSError, TypeError):
        return ""
    return source if "numba.extending" in source else ""
