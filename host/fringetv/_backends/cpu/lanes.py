"""A vector of float32 as a type for numba, so that a kernel is vectorised by how it is written.

LLVM does not vectorise a loop that hands a value from one pixel to the next, and would need a scratch plane for each.
These vectors take +, − and ×, with each other or with a float32 on the right. Nothing checks an index.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, models, overload, register_model

_FEATURES = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
_AVX512 = {"+avx512f", "+avx512bw"} <= {*_FEATURES}
LANES = 16 if _AVX512 else 8

_FLOATS, _INDEX = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)
_WORDS, _HALVES = ir.VectorType(_INDEX, LANES), ir.VectorType(ir.IntType(16), 2 * LANES)
_FUSED = ("contract",)  # a product and a sum may become one instruction, and nothing else is rearranged

_intrinsic: Any = intrinsic  # to mypy its result would still take the typing context
Emit = Callable[..., Any]  # from a builder and vectors to a vector


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("float32 lanes")


_LANES = _Lanes()


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, LANES), order))


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _FLOATS:
        return value
    single = builder.insert_element(ir.Constant(_FLOATS, None), value, _INDEX(0))
    return _shuffle(builder, single, single, [0] * LANES)


def _call(builder: Any, name: str, *arguments: Any, result: Any = _FLOATS) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _signature(*kinds: Any) -> Any:
    return _LANES(*(kind if kind == _LANES else numba.float32 for kind in kinds))


def _lowered(emit: Emit) -> Callable[..., Any]:
    return lambda context, builder, signature, values: emit(builder, *(_spread(builder, each) for each in values))


def _unary(emit: Emit) -> Any:
    return intrinsic(lambda typing, value: (_signature(value), _lowered(emit)))


def _binary(emit: Emit) -> Any:
    return intrinsic(lambda typing, first, second: (_signature(first, second), _lowered(emit)))


def _operator(symbol: Callable[..., Any], instruction: str) -> None:
    apply = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FUSED))
    overload(symbol)(lambda a, b: (lambda a, b: apply(a, b)) if a == _LANES else None)


for _symbol, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _operator(_symbol, _instruction)


def _reciprocal(builder: Any, value: Any, root: bool = False) -> Any:
    """AVX-512 has an estimate good to 14 bits, which is enough here and several times quicker than a division."""
    if _AVX512:
        name = f"llvm.x86.avx512.{'rsqrt' if root else 'rcp'}14.ps.512"
        return _call(builder, name, value, value, ir.IntType(LANES)(-1))
    divisor = _call(builder, f"llvm.sqrt.v{LANES}f32", value) if root else value
    return builder.fdiv(ir.Constant(_FLOATS, [1.0] * LANES), divisor)


spread = _unary(lambda builder, value: value)
nearest_whole = _unary(lambda builder, value: _call(builder, f"llvm.rint.v{LANES}f32", value))
rounded_down = _unary(lambda builder, value: _call(builder, f"llvm.floor.v{LANES}f32", value))
reciprocal = _unary(_reciprocal)
reciprocal_root = _unary(lambda builder, value: _reciprocal(builder, value, root=True))
larger = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
smaller = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
# Each lane's left neighbour, given the vector before this one.
left_of = _binary(lambda builder, before, own: _shuffle(builder, before, own, list(range(LANES - 1, 2 * LANES - 1))))


def _paired(builder: Any, low: Any, high: Any) -> Any:
    low, high = (builder.fptosi(each, _WORDS) for each in (low, high))
    halves = builder.and_(low, _WORDS([0xFFFF] * LANES)), builder.shl(high, _WORDS([16] * LANES))
    return builder.bitcast(builder.or_(*halves), _FLOATS)


def _add_products(builder: Any, sums: Any, *pairs: Any) -> Any:
    """x86 has one instruction for the products, and with VNNI for the sum too."""
    halves = [builder.bitcast(each, _HALVES) for each in pairs]
    if _AVX512 or "+avx2" in _FEATURES:
        products = _call(
            builder, "llvm.x86." + ("avx512.pmaddw.d.512" if _AVX512 else "avx2.pmadd.wd"), *halves, result=_WORDS
        )
    else:
        both = builder.mul(*(builder.sext(each, ir.VectorType(_INDEX, 2 * LANES)) for each in halves))
        products = builder.add(*(_shuffle(builder, both, both, list(range(half, 2 * LANES, 2))) for half in (0, 1)))
    return builder.bitcast(builder.add(builder.bitcast(sums, _WORDS), products), _FLOATS)


# A lane can also hold the bits of an int32, or of a pair of int16. Only these functions know what such bits mean.
paired = _binary(_paired)
add_products = _intrinsic(lambda typing, sums, one, other: (_signature(sums, one, other), _lowered(_add_products)))
as_floats = _unary(lambda builder, value: builder.sitofp(builder.bitcast(value, _WORDS), _FLOATS))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]], inbounds=True), _FLOATS.as_pointer())


@_intrinsic
def load(typing: Any, floats: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _LANES(floats, numba.intp), lower


@_intrinsic
def store(typing: Any, floats: Any, index: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return types.void(floats, numba.intp, _LANES), lower
