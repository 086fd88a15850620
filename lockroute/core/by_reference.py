"""Lets kernels pass a named tuple of arrays as one pointer.

Numba passes a tuple by value: some 150 machine words for a search's state, at every call. That
slows the calls and doubles the time to compile. Kernels need not know of this module:
`kernel.py` has them receive such tuples by reference, and fields read as before.
"""

from typing import Any

from numba.core import cgutils, types
from numba.core.imputils import lower_cast, lower_getattr_generic
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model


class Reference(types.Type):  # type: ignore[misc]
    """The numba type of a pointer to a named tuple on a caller's stack."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target

    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if other == self.target else None

    def unify(self, _: Any, other: Any) -> Any:
        """A result that may be an argument or a new tuple is a copy: the new one has no address."""
        return other if other == self.target else None


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return dict(zip(kind.target.fields, kind.target, strict=True)).get(name)


def _load_field(_: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


def _take_address(_: Any, builder: Any, __: Any, ___: Any, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)


def _copy(_: Any, builder: Any, __: Any, ___: Any, pointer: Any) -> Any:
    return builder.load(pointer)


lower_getattr_generic(Reference)(_load_field)
lower_cast(types.BaseNamedTuple, Reference)(_take_address)
lower_cast(Reference, types.BaseNamedTuple)(_copy)
