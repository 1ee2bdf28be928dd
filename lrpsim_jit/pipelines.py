"""Numba's compiler, less the work that our kernels do not need. That halves the wait for an annealer.

Numba optimises every function twice and makes its machine code, and then does all that again wherever it is inlined.
Each function here gives a `pipeline_class` for `numba.njit`: the usual one if Numba's private API is not as expected.
"""

from contextlib import suppress
from functools import cache
from typing import Any

_OF_A_LIBRARY = ("_optimize_functions", "_optimize_final_module", "_finalize_final_module", "get_pointer_to_function")
_OF_A_GENERATOR = ("set_env", "_module_pass_manager")
_SIZES: dict[str, int] = {}


def link_only() -> Any:
    """Return the pipeline for a function that only runs inlined, and so can stop at LLVM's intermediate code."""
    return _pipeline(_LinkOnly)


def optimised_once() -> Any:
    """Return the pipeline for a function without reference counts, which Numba's first round only serves to prune."""
    return _pipeline(_OptimisedOnce)


@cache
def _pipeline(changes: type) -> Any:
    from numba.core.compiler import Compiler

    try:
        from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
    except ImportError:
        return Compiler
    expected = [hasattr(JITCodeLibrary, name) for name in _OF_A_LIBRARY]
    if not all(expected + [hasattr(JITCPUCodegen, name) for name in _OF_A_GENERATOR]):
        return Compiler
    library_class = type("Library", (changes, JITCodeLibrary), {})

    def start(self: Any, typing_context: Any, target_context: Any, library: Any, *others: Any, **named: Any) -> None:
        if library is None:
            library = library_class(target_context.codegen(), "lrpsim")
            library.enable_object_caching()
        Compiler.__init__(self, typing_context, target_context, library, *others, **named)
        with suppress(AttributeError):
            _remember_sizes(self.state.targetctx)
            self.state.flags = _quickly_compared(self.state.flags.__class__)(self.state.flags)

    return type("Pipeline", (Compiler,), {"__init__": start})


def _remember_sizes(context: Any) -> None:
    """Cache the sizes of types. Numba would build and parse a module for each row that a kernel reads."""
    measure = type(context).get_abi_sizeof

    def size_of(kind: Any) -> int:
        if (name := str(kind)) not in _SIZES:
            _SIZES[name] = measure(context, kind)
        return _SIZES[name]

    context.get_abi_sizeof = size_of


@cache
def _quickly_compared(flags_class: Any) -> Any:
    """Return a class of flags that reads all values at once. Numba compares them for each overload of an operator."""
    unset = flags_class()
    defaults = unset.values() | unset._values

    def values(self: Any) -> dict[str, Any]:
        return defaults | self._values

    return type(flags_class)("Flags", (flags_class,), {"values": values})


class _OptimisedOnce:
    _codegen: Any
    _final_module: Any

    def _optimize_final_module(self) -> None:
        made = self._codegen._module_pass_manager()
        if not isinstance(made, tuple):  # LLVM's old pass manager
            made.run(self._final_module)
            return
        manager, builder = made
        with suppress(AttributeError):
            builder = _without_unrolling(self._codegen._tm)
            manager = builder.getModulePassManager()
        manager.run(self._final_module, builder)


def _without_unrolling(machine: Any) -> Any:
    """Return LLVM's passes without loop unrolling, which takes a third of the time for hardly faster code."""
    from llvmlite import binding

    tuning = binding.create_pipeline_tuning_options()
    tuning.speed_level = 3
    tuning.loop_vectorization = True
    tuning.slp_vectorization = False
    tuning.loop_unrolling = False
    return binding.create_pass_builder(machine, tuning)


class _LinkOnly:
    _codegen: Any
    _final_module: Any

    @property
    def codegen(self) -> Any:
        return _WithoutMemory(self._codegen)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """The kernel optimises all that it has inlined."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """It is never run itself, so there is no need for a copy."""
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage.name == "external":
                function.linkage = "linkonce_odr"
        return self._final_module

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _WithoutMemory:
    """A code generator for code that has no address, and so no place for a function's environment."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def set_env(self, name: str, environment: Any) -> None:
        """Only code that handles Python's objects reads it."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)
