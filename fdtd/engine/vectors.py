"""A vector of LANES reals for numba, in generic LLVM IR that lowers to AVX-512, AVX2 or NEON."""

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, cast

from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager
from numba.core.typing import Context, Signature
from numba.extending import lower_builtin, models, register_model, type_callable

from fdtd.engine.records import LANES
from fdtd.machine.compiling import compiled

# For the kernel's helpers: they become part of their caller, and count no references.
inlined = compiled(
    cache=False, forceinline=True, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True
)

Vector = Any  # in annotations: these values exist only in compiled code
Values = Sequence[ir.Value]
Overload = tuple[Signature, Callable[..., ir.Value | None]]  # and the function that emits its code
# numba's own annotation keeps the typing context as an argument.
intrinsic: Callable[[Callable[..., Overload]], Callable[..., Vector]] = extending.intrinsic


class VectorType(types.Type):
    def __init__(self, real: types.Type) -> None:
        self.real = real
        super().__init__(f"Vector({real})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, vector: VectorType) -> None:
        element = manager.lookup(vector.real).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


def _define(operation: Callable[..., object], instruction: str) -> None:
    @type_callable(operation)
    def result_type(context: Context) -> Callable[[types.Type, types.Type], VectorType | None]:
        return lambda a, b: a if isinstance(a, VectorType) and a == b else None

    @lower_builtin(operation, VectorType, VectorType)
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        return getattr(builder, instruction)(*args)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@type_callable(operator.neg)
def _negated_type(context: Context) -> Callable[[types.Type], VectorType | None]:
    return lambda a: a if isinstance(a, VectorType) else None


@lower_builtin(operator.neg, VectorType)
def _negated(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values
) -> ir.Value:
    return builder.fneg(args[0])


def _pointer(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values
) -> ir.Value:
    array, index = signature.args[:2]
    data = context.make_array(array)(context, builder, args[0]).data
    element = builder.gep(data, [context.cast(builder, args[1], index, types.intp)], inbounds=True)
    return builder.bitcast(element, context.get_value_type(VectorType(array.dtype)).as_pointer())


def _shuffle(builder: ir.IRBuilder, a: ir.Value, b: ir.Value, lanes: Iterable[int]) -> ir.Value:
    return builder.shuffle_vector(a, b, ir.VectorType(ir.IntType(32), LANES)(list(lanes)))


@intrinsic
def load(typing: Context, array: types.Array, index: types.Integer) -> Overload:
    """array[index : index + LANES], unchecked."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        return builder.load(_pointer(context, builder, signature, args), align=4)

    return VectorType(array.dtype)(array, index), generate


@intrinsic
def store(
    typing: Context, array: types.Array, index: types.Integer, vector: VectorType
) -> Overload:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> None:
        builder.store(args[2], _pointer(context, builder, signature, args), align=4)

    return types.void(array, index, VectorType(array.dtype)), generate


@intrinsic
def splat(typing: Context, value: types.Float) -> Overload:
    """One value in every lane."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        empty = context.get_value_type(signature.return_type)(ir.Undefined)
        first = builder.insert_element(empty, args[0], ir.IntType(32)(0))
        return _shuffle(builder, first, empty, [0] * LANES)

    return VectorType(value)(value), generate


@intrinsic
def zeros(typing: Context, array: types.Array) -> Overload:
    """Zeros in the precision of the array."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        return context.get_value_type(signature.return_type)(None)

    return VectorType(array.dtype)(array), generate


@intrinsic
def widen(typing: Context, vector: VectorType) -> Overload:
    """In double precision."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        return builder.fpext(args[0], context.get_value_type(signature.return_type))

    return VectorType(types.float64)(vector), generate


@intrinsic
def fma(typing: Context, a: VectorType, b: VectorType, c: VectorType) -> Overload:
    """a b + c. Written out, so that every copy of a loop rounds in the same way."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        vector = args[0].type
        name = f"llvm.fmuladd.v{LANES}f{cast(types.Float, a.real).bitwidth}"
        kind = ir.FunctionType(vector, [vector] * 3)
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return a(a, a, a), generate


@intrinsic
def next_lanes(typing: Context, here: VectorType, above: VectorType) -> Overload:
    """The values at k + 1, from a vector and the one above it."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        return _shuffle(builder, args[0], args[1], range(1, LANES + 1))

    return here(here, here), generate


@intrinsic
def previous_lanes(typing: Context, below: VectorType, here: VectorType) -> Overload:
    """The values at k - 1, from a vector and the one below it."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        return _shuffle(builder, args[0], args[1], range(LANES - 1, 2 * LANES - 1))

    return here(here, here), generate
