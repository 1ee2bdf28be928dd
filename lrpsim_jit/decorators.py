"""The two ways in which a function is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core.registry import CPUDispatcher

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk where that is possible."""
    try:
        return numba.njit(function, cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)


def uncompiled(function: Function) -> Function:
    """The Python original of an `inner` function, which Python may call."""
    return getattr(function, "py_func", function)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. It cannot allocate, and Python must not call it.

    Without Numba's runtime, passing it arrays costs no reference counts. Without wrappers it compiles faster.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    dispatcher = numba.njit(function, error_model="numpy", **options)
    if isinstance(dispatcher, CPUDispatcher):  # it is not where NUMBA_DISABLE_JIT is set
        dispatcher.__class__ = _Widening
    return dispatcher


class _Widening(CPUDispatcher):  # type: ignore[misc]
    """Compiles once for all signed integers. Numba would do so for each width and each literal value."""

    def get_call_template(self, args: tuple[Any, ...], kws: Any) -> Any:
        plain = map(numba.types.unliteral, args)
        wide = (numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind for kind in plain)
        return super().get_call_template(tuple(wide), kws)
