"""The ways in which a function is compiled. Each does without Numba's private API where that has changed."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from types import FunctionType
from typing import Any, TypeVar

import numba
import numpy as np

from lrpsim_jit.cache import attach_read_only, seal
from lrpsim_jit.pipelines import link_only, optimised_once
from lrpsim_jit.references import by_reference
from lrpsim_jit.sources import digest

Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: list[Any] = []
"""The kernels of all modules that have been imported."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk where that is possible."""
    return _cached(function, {})


def lean_kernel(function: Function) -> Function:
    """Compile a kernel that allocates nothing and returns no array, and so needs no reference counts."""
    options = _if_known(_nrt=False)
    return _cached(function, {**options, "pipeline_class": optimised_once()} if options else {})


def _cached(function: Function, options: dict[str, Any]) -> Function:
    options = options | {"nogil": True, "error_model": "numpy", **_if_known(no_cfunc_wrapper=True)}
    try:
        dispatcher = _with_cache(function, options, digest(function))
    except OSError:  # there are no source files
        dispatcher = numba.njit(function, **options)
    KERNELS.append(dispatcher)
    return dispatcher


def _with_cache(function: Function, options: dict[str, Any], sources: str) -> Function:
    try:
        dispatcher = numba.njit(function, cache=True, **options)
    except RuntimeError:  # no folder can be written, but one may hold the kernel already
        dispatcher = numba.njit(function, **options)
        return dispatcher if attach_read_only(dispatcher, sources) else numba.njit(function, **options)
    if seal(dispatcher, sources):
        return dispatcher
    function.__qualname__ += f"_{sources[:16]}"  # Numba names its files after this, so old ones are passed over
    return numba.njit(function, cache=True, **options)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. It cannot allocate, and Python must not call it.

    Without Numba's runtime, passing it arrays costs no reference counts. Without wrappers it compiles faster.
    """
    return _inlined(function, pipeline_class=link_only())


def unrolled(function: Function) -> Function:
    """As `inner`, but optimised alone first, for short loops within one that is to vectorise.

    Without that, drawing demands takes three times as long.
    """
    return _inlined(function)


def _inlined(function: Function, **options: Any) -> Function:
    options |= _if_known(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)
    dispatcher = numba.njit(function, error_model="numpy", **options)
    with suppress(AttributeError):
        _widen(dispatcher)
    return dispatcher


def uncompiled(function: Function, *, elementwise: bool = False) -> Function:
    """Return the Python original of a compiled function. Its callees in every file are originals too.

    Python may call the result, and nothing is compiled. With `elementwise`, `max` and `min` of two values take arrays.
    """
    return _cached_original(function, elementwise)


@cache
def _cached_original(function: Any, elementwise: bool) -> Any:
    return _original(function, {"max": np.maximum, "min": np.minimum} if elementwise else {}, {})


def _original(function: Any, replacements: dict[str, Any], namespaces: dict[str, dict[str, Any]]) -> Any:
    """Bind a function's code to a copy of its module's names. `namespaces` holds the copies so far, by module."""
    original = getattr(function, "py_func", function)
    module = original.__module__
    if module not in namespaces:
        namespaces[module] = original.__globals__ | replacements
        for name, value in original.__globals__.items():
            if hasattr(value, "py_func"):
                namespaces[module][name] = _original(value, replacements, namespaces)
    return FunctionType(original.__code__, namespaces[module], argdefs=original.__defaults__)


def _if_known(**options: bool) -> dict[str, bool]:
    """Those of these undocumented options that this Numba has. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _widen(dispatcher: Any) -> None:
    """Make the dispatcher convert its arguments' types with `_taken_as`."""
    usual = dispatcher.get_call_template

    def widened(args: tuple[Any, ...], kws: Any) -> Any:
        return usual(tuple(map(_taken_as, args)), kws)

    if list(inspect.signature(usual).parameters) == ["args", "kws"]:
        dispatcher.get_call_template = widened


def _taken_as(kind: Any) -> Any:
    """Return the type for which an argument is compiled. Numba would compile for each integer width and literal."""
    kind = numba.types.unliteral(kind)
    if isinstance(kind, numba.types.Integer) and kind.signed:
        return numba.int64
    return by_reference(kind)
