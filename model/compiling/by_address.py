"""Named tuples that compiled functions hand on by their address.

Numba passes a tuple as all its parts, and an array as seven numbers or more. The kernel's state and
plan would be hundreds of arguments at every call, which is slow to run and much slower to compile.
"""

import hashlib
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

T = TypeVar("T", bound=type)


class Address(types.Type):  # type: ignore[misc]
    """Of a named tuple of the Numba type `target`. It lasts as long as the call from Python."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"address of {target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        """Machine code is named after its types, and the whole layout would make names huge."""
        digest = hashlib.sha256(self.name.encode()).hexdigest()[:16]
        return f"{self.target.instance_class.__name__}_{digest}", ()


def by_address(named_tuple: T) -> T:
    """Compiled code can then read its fields, but can neither make nor unpack one."""

    def type_of(value: Any, context: Any) -> Address:
        fields = [typeof_impl(field, context) for field in value]
        return Address(types.BaseTuple.from_types(fields, named_tuple))

    typeof_impl.register(named_tuple)(type_of)
    return named_tuple


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Address) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Address

    def generic_resolve(self, kind: Address, name: str) -> Any:
        return dict(zip(kind.target.fields, kind.target, strict=True)).get(name)


def _from_python(kind: Address, value: Any, compiler: Any) -> Any:
    native = compiler.unbox(kind.target, value)
    address = cgutils.alloca_once_value(compiler.builder, native.value)
    return NativeValue(address, native.is_error, native.cleanup)


def _read(_: Any, builder: Any, kind: Address, address: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, address, 0, kind.target.fields.index(name)))


register_model(Address)(_Model)
infer_getattr(_Fields)
unbox(Address)(_from_python)
lower_getattr_generic(Address)(_read)
