"""Teaches Numba the functions of `lanes.py`, and arithmetic on lanes, as vector instructions.

LLVM splits a vector that is wider than the processor's, so this serves every processor.
"""

import operator
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, lower_cast, models, register_model
from numba.np.arrayobj import populate_array

_INDEX, _DOUBLE_SIZE = ir.IntType(32), 8
_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}


class VectorType(types.Type):
    """So many floats, or booleans, in a register."""

    def __init__(self, scalar: Any, count: int) -> None:
        self.scalar, self.count = scalar, count
        super().__init__(f"{count} lanes of {scalar}")

    def can_convert_from(self, _: Any, other: Any) -> Any:
        """Let a variable hold a number on one branch, and lanes on another."""
        kind = types.Boolean if self.scalar == types.boolean else types.Number
        return Conversion.safe if isinstance(other, kind) else None


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        element = manager.lookup(kind.scalar).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.count))


@lower_cast(types.Boolean, VectorType)
@lower_cast(types.Number, VectorType)
def _spread(context: Any, builder: Any, given: Any, kind: VectorType, value: Any) -> Any:
    empty = ir.Constant(context.get_value_type(kind), ir.Undefined)
    first = builder.insert_element(
        empty, context.cast(builder, value, given, kind.scalar), _INDEX(0)
    )
    return builder.shuffle_vector(
        first, empty, ir.Constant(ir.VectorType(_INDEX, kind.count), None)
    )


def define(count: int, ours: Mapping[str, Any]) -> None:
    """Define the operators on so many lanes, and our functions, which are given by name."""
    lanes, mask = VectorType(types.float64, count), VectorType(types.boolean, count)
    unary, binary, bits = lanes(lanes), lanes(lanes, lanes), ir.IntType(count)

    for name, instruction in _ARITHMETIC.items():
        _elementwise(getattr(operator, name), binary, getattr(ir.IRBuilder, instruction))
    for name, relation in _COMPARISONS.items():
        _elementwise(getattr(operator, name), mask(lanes, lanes), partial(_compare, relation))
    _elementwise(operator.ne, mask(lanes, lanes), lambda b, x, y: b.fcmp_unordered("!=", x, y))
    _elementwise(operator.neg, unary, lambda b, x: b.fsub(ir.Constant(x.type, [-0.0] * count), x))
    _elementwise(operator.and_, mask(mask, mask), ir.IRBuilder.and_)
    _elementwise(operator.or_, mask(mask, mask), ir.IRBuilder.or_)
    _elementwise(operator.invert, mask(mask), ir.IRBuilder.not_)
    _elementwise(abs, unary, partial(_intrinsic, "fabs"))
    for function in (np.sqrt, np.floor, np.ceil):
        _elementwise(function, unary, partial(_intrinsic, function.__name__))
    _elementwise(np.copysign, binary, partial(_intrinsic, "copysign"))

    def any_of(builder: Any, m: Any) -> Any:
        is_one = isinstance(m.type, ir.IntType)
        return m if is_one else builder.icmp_unsigned("!=", builder.bitcast(m, bits), bits(0))

    def count_of(builder: Any, m: Any) -> Any:
        return builder.zext(builder.ctpop(builder.bitcast(m, bits)), ir.IntType(64))

    _elementwise(ours["where"], lanes(mask, lanes, lanes), ir.IRBuilder.select, on_numbers=True)
    _elementwise(ours["minimum"], binary, partial(_second_if, "<"), on_numbers=True)
    _elementwise(ours["maximum"], binary, partial(_second_if, ">"), on_numbers=True)
    _elementwise(ours["any_of"], types.boolean(mask), any_of, on_numbers=True)
    _elementwise(ours["count_of"], types.int64(mask), count_of)
    _define(ours["spread"], lambda _: unary, lambda context, builder, sig, args: args[0])
    _define(ours["load"], lambda array, index: lanes(array, index), _load)
    _define(ours["store"], lambda array, index, _: types.none(array, index, lanes), _store)
    _define(ours["gather"], lanes, _gather)
    _define(ours["stack_array"], _stack_array_signature, _stack_array)
    _define(operator.getitem, _lane_signature, _lane, kinds=(VectorType, types.Integer))


def _define(
    function: Any, typer: Callable[..., Any], emit: Callable[..., Any], kinds: tuple = ()
) -> None:
    """Give a function a signature, or None, for the types of its arguments; and its code."""

    class Template(AbstractTemplate):
        key = function

        def generic(self, args: Any, _: Any) -> Any:
            return typer(*args)

    infer_global(function, types.Function(Template))
    lower_builtin(function, *kinds or [types.VarArg(types.Any)])(emit)


def _elementwise(
    function: Any, wide: Any, emit: Callable[..., Any], on_numbers: bool = False
) -> None:
    """Define a function by its signature on lanes. A number among the lanes is spread."""
    narrow = signature(*(getattr(each, "scalar", each) for each in (wide.return_type, *wide.args)))

    def typer(*args: Any) -> Any:
        if any(isinstance(each, VectorType) for each in args):
            pairs = zip(wide.args, args, strict=True)
            return wide if all(a == b or a.can_convert_from(None, b) for a, b in pairs) else None
        return narrow if on_numbers else None

    kinds = () if on_numbers else (VectorType,) * len(wide.args)
    _define(function, typer, lambda _, builder, sig, args: emit(builder, *args), kinds)


def _compare(relation: str, builder: Any, a: Any, b: Any) -> Any:
    return builder.fcmp_ordered(relation, a, b)


def _second_if(relation: str, builder: Any, a: Any, b: Any) -> Any:
    return builder.select(_compare(relation, builder, b, a), b, a)


def _intrinsic(name: str, builder: Any, *args: Any) -> Any:
    vector = args[0].type
    kind, name = ir.FunctionType(vector, [vector] * len(args)), f"llvm.{name}.v{vector.count}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


def _lane_signature(*args: Any) -> Any:
    return args[0].scalar(args[0], types.intp) if isinstance(args[0], VectorType) else None


def _lane(_: Any, builder: Any, sig: Any, args: Any) -> Any:
    return builder.extract_element(*args)


def _integers(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    """Return the entries of an index or a shape, which is a tuple or one integer."""
    if isinstance(kind, types.Integer):
        return [context.cast(builder, value, kind, types.intp)]
    pairs = zip(cgutils.unpack_tuple(builder, value), kind, strict=True)
    return [context.cast(builder, entry, its_kind, types.intp) for entry, its_kind in pairs]


def _address(context: Any, builder: Any, sig: Any, args: Any, lanes: VectorType) -> Any:
    kind, index = sig.args[0], _integers(context, builder, sig.args[1], args[1])
    if kind.layout != "C" or kind.dtype != lanes.scalar or kind.ndim != len(index):
        raise TypeError(f"lanes need a contiguous array of floats and a whole index, not {sig}")
    array = context.make_array(kind)(context, builder, args[0])
    pointer = cgutils.get_item_pointer(context, builder, kind, array, index)
    return builder.bitcast(pointer, context.get_value_type(lanes).as_pointer())


def _load(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return builder.load(_address(context, builder, sig, args, sig.return_type), align=_DOUBLE_SIZE)


def _store(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    builder.store(args[2], _address(context, builder, sig, args, sig.args[2]), align=_DOUBLE_SIZE)
    return context.get_dummy_value()


def _gather(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    vector = context.make_array(sig.args[0])(context, builder, args[0])
    last = builder.sub(builder.extract_value(vector.shape, 0), cgutils.intp_t(1))
    lanes = ir.Constant(context.get_value_type(sig.return_type), ir.Undefined)
    for lane in range(sig.return_type.count):
        index = builder.select(
            builder.icmp_signed("<", last, last.type(lane)), last, last.type(lane)
        )
        pointer = cgutils.get_item_pointer(context, builder, sig.args[0], vector, [index])
        lanes = builder.insert_element(lanes, builder.load(pointer), _INDEX(lane))
    return lanes


def _stack_array_signature(shape: Any) -> Any:
    return types.Array(types.float64, getattr(shape, "count", 1), "C")(shape)


def _stack_array(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    shape, entries = _integers(context, builder, sig.args[0], args[0]), cgutils.intp_t(1)
    size = cgutils.intp_t(_DOUBLE_SIZE)
    strides: list[Any] = []
    for length in reversed(shape):
        strides.insert(0, builder.mul(entries, size))
        entries = builder.mul(entries, length)
    data = builder.alloca(ir.DoubleType(), entries)
    data.align = 64  # A line of the processor's cache, which holds eight lanes.
    array = context.make_array(sig.return_type)(context, builder)
    return populate_array(array, data, shape, strides, size, meminfo=None)._getvalue()
