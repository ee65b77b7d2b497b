"""Numba's dispatchers with our pipeline and our cache.

Importing this module tries both on a small kernel, so a change to Numba's internals fails here and
not in a search. That kernel is cached like any other, and so compiles once per version of Numba.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core import caching, compiler, serialize, sigutils
from numba.core.types.misc import unliteral
from numba.extending import intrinsic

from blockshop.heuristics.kernels.cache import is_all_saved, read_entry, write_entry
from blockshop.heuristics.kernels.dependencies import describe_code, describe_type
from blockshop.heuristics.kernels.pipeline import InnerCompiler, KernelCompiler


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = _dispatcher(function, pipeline_class=KernelCompiler, **options)
    if not isinstance(dispatcher._cache, caching.NullCache):
        raise TypeError("a dispatcher keeps its cache elsewhere")
    dispatcher._cache = KernelCache(dispatcher)
    return dispatcher


def inner(function: Callable[..., Any], **options: Any) -> Any:
    return _dispatcher(function, no_cpython_wrapper=True, pipeline_class=InnerCompiler, **options)


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    # Without reference counting (`_nrt`), passing tuples of arrays around costs almost nothing.
    dispatcher = numba.njit(_nrt=False, no_cfunc_wrapper=True, **options)(function)
    template_for = dispatcher.get_call_template
    # Numba would compile the function once more for each constant that is passed to it.
    dispatcher.get_call_template = lambda arguments, keywords: template_for(
        tuple(map(unliteral, arguments)), keywords
    )
    return dispatcher


class KernelCache(caching.NullCache):
    """The entries of one kernel. Numba calls the two methods around each compilation."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._rebuild = compiler.CompileResult._rebuild

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        target_context.refresh()
        payload = read_entry(self._name(signature, target_context))
        try:
            return payload and self._rebuild(target_context, *pickle.loads(payload))
        except (ImportError, AttributeError):  # a class that the entry names has moved
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # else it holds addresses of this process
            name = self._name(signature, compiled.target_context)
            write_entry(name, serialize.dumps(compiled._reduce()))

    def _name(self, signature: Any, target_context: Any) -> str:
        arguments, _ = sigutils.normalize_signature(signature)
        key = (
            (sys.implementation.cache_tag, numba.__version__, np.__version__),
            (numba.config.BOUNDSCHECK or None, int(numba.config.OPT)),
            target_context.codegen().magic_tuple(),
            [describe_type(argument) for argument in arguments],
            describe_code(self._dispatcher),
        )
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
        return f"{self._dispatcher.py_func.__name__}-{digest}"


@intrinsic
def _same(_: Any, number: Any) -> Any:
    return number(number), lambda context, builder, signature, values: values[0]


@inner
def _add(first: int, second: int) -> int:
    return _same(first) + second


def _probe(pair: tuple[int, int]) -> int:
    return _add(pair[0], 1)


# After a compilation, the second round loads what the first has saved.
for _ in range(2):
    _trial = kernel(_probe)
    if _trial((1, 2)) != 2:
        raise ArithmeticError("a compiled kernel gave a wrong result")
    if _trial.stats.cache_hits:
        break
else:
    if is_all_saved():
        raise LookupError("Numba does not use our cache")
