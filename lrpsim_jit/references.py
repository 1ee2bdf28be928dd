"""Named tuples of arrays, handed to inlined functions by their address.

Numba would take such a tuple apart at every call and put it together again in the callee, in hundreds of instructions
that LLVM then has to remove. Once all is inlined, the address is gone too, so the machine code is as fast.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_cast, lower_getattr_generic, models, register_model


class Reference(types.Type):  # type: ignore[misc]
    """The address of a named tuple. Only its fields can be read, and only during the call that it was made for."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def key(self) -> Any:
        return self.target

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == self.target else None


def by_reference(kind: Any) -> Any:
    """Return the type under which an inlined function takes a value of the type `kind`."""
    if isinstance(kind, types.NamedTuple) and any(isinstance(field, types.Array) for field in kind.types):
        return Reference(kind)
    return kind


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        fields = kind.target.fields
        return by_reference(kind.target[fields.index(name)]) if name in fields else None


@lower_cast(types.NamedTuple, Reference)  # type: ignore[untyped-decorator]
def _address(context: Any, builder: Any, given: Any, wanted: Reference, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    position = kind.target.fields.index(name)
    field = by_reference(kind.target[position])
    place = cgutils.gep_inbounds(builder, address, 0, position)
    if isinstance(field, Reference):
        return place
    return impl_ret_borrowed(context, builder, field, builder.load(place))
