"""Expressions such as "=2*span": parsed against an allow-list and worked out on arrays, never by `eval`."""

import ast
import keyword
import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache, partial, reduce
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.findings import join_names
from kingpost_engine.notation.dimensions import DEGREES, PLAIN, RADIANS, Dimension, NumberError, Value, cos_sin

LONGEST = 1000
DEEPEST = 100
LARGEST = 1e100

CONSTANTS = {"pi": Value(np.array([math.pi]), pi=1)}

_Evaluate = Callable[[Mapping[str, Value]], Value]


class Expression(NamedTuple):
    """A parsed expression. `evaluate` takes a value for each of `names`, and gives NaN where a step is out of range."""

    names: frozenset[str]
    evaluate: _Evaluate


@lru_cache(maxsize=1024)
def parse_expression(text: str) -> Expression:
    """Parse an expression, with or without its leading "=". Raises `NumberError` for anything but arithmetic."""
    if len(text) > LONGEST:
        raise NumberError(f"an expression may have at most {LONGEST} characters")
    source = " ".join(text.removeprefix("=").replace("^", "**").replace("−", "-").split())
    if stray := re.search(r"[^\w .,+\-*/()]", source):
        raise NumberError(f"'{stray[0]}' has no meaning in an expression")
    if reserved := next(filter(keyword.iskeyword, re.findall(r"[^\W\d]\w*", source)), None):
        raise NumberError(f"'{reserved}' is a reserved word; a quantity with units belongs in a parameter")
    try:
        tree = ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise NumberError("it is not a well-formed expression; a quantity with units belongs in a parameter") from None
    names: set[str] = set()
    evaluate = _compile(tree, source, names, depth=1)
    return Expression(frozenset(names), evaluate)


def _compile(node: ast.expr, source: str, names: set[str], depth: int) -> _Evaluate:
    if depth > DEEPEST:
        raise NumberError(f"an expression may nest at most {DEEPEST} operations deep")
    match node:
        case ast.Constant(value=int() | float() as number):
            if number > LARGEST:
                raise NumberError(f"it holds a number larger than {LARGEST:g}")
            return lambda _: Value(np.array([float(number)]))
        case ast.Name():
            # Python normalises identifiers, and would turn ℓ into l.
            name = source.encode()[node.col_offset : node.end_col_offset].decode()
            names.add(name)
            return lambda values: values[name]
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            operation, operands = _OPERATORS[type(sign)], [operand]
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            operation, operands = _OPERATORS[type(operator)], [left, right]
        case ast.Call(func=ast.Name(id=function), args=operands, keywords=[]):
            operation = _function(function, len(operands))
        case _:
            raise NumberError("only numbers, parameters, + - * / ^, brackets and functions are allowed")
    parts = [_compile(operand, source, names, depth + 1) for operand in operands]
    return lambda values: _within_range(operation, [part(values) for part in parts])


def _within_range(operation: Callable[..., Value], operands: list[Value]) -> Value:
    value = operation(*operands)
    in_range = np.abs(value.magnitude) <= LARGEST
    for operand in operands:
        in_range = in_range & ~np.isnan(operand.magnitude)
    return value._replace(magnitude=np.where(in_range, value.magnitude, np.nan))


def _function(name: str, arguments: int) -> Callable[..., Value]:
    if name not in _FUNCTIONS:
        known = join_names(list(_FUNCTIONS), most=len(_FUNCTIONS))
        raise NumberError(f"there is no function '{name}'; there are {known}")
    function, needed = _FUNCTIONS[name]
    if needed is None and arguments < 2:
        raise NumberError(f"{name} takes two or more arguments")
    if needed is not None and arguments != needed:
        raise NumberError(f"{name} takes {'one argument' if needed == 1 else 'two arguments'}")
    return function


def _same_kind(function: Callable[[Floats], Floats], a: Value) -> Value:
    return a._replace(magnitude=function(a.magnitude))


def _of_like_terms(function: Callable[[Floats, Floats], Floats], *operands: Value) -> Value:
    """Apply a sum or a comparison, in which a bare operand takes on the dimension of the other."""

    def combine(a: Value, b: Value) -> Value:
        if any(value.angle == 1 and value.dimension == PLAIN for value in (a, b)):
            return Value(function(_in_radians(a), _in_radians(b)), angle=1)
        stated = {a.dimension, b.dimension} - {None, PLAIN}
        if len(stated) > 1:
            raise NumberError(f"it combines {a.dimension} with {b.dimension}")
        unstated = None if None in (a.dimension, b.dimension) else PLAIN
        # A sum such as pi/2 + 30 is a fine number, but no longer says whether it is in degrees or radians.
        pi = a.angle + a.pi if a.angle + a.pi == b.angle + b.pi else math.nan
        return Value(function(a.magnitude, b.magnitude), stated.pop() if stated else unstated, pi=pi)

    return reduce(combine, operands)


def _in_radians(term: Value) -> Floats:
    """Convert a term that stands beside an angle. There, 90 can only be degrees, but 0.1 might be either."""
    degrees = term.as_needed(DEGREES)
    if not term.is_in_radians() and (term.dimension is None or (degrees % 1 > 0).any()):
        raise NumberError("it combines an angle with a bare number; give that a unit in a parameter, or use radians()")
    return np.radians(degrees)


def _product(a: Value, b: Value, sign: int) -> Value:
    dimension = None if a.dimension is None or b.dimension is None else a.dimension.times(b.dimension.to_the(sign))
    magnitude = a.magnitude * b.magnitude if sign > 0 else a.magnitude / b.magnitude
    angle, pi = a.angle + sign * b.angle, a.pi + sign * b.pi
    return Value(magnitude, dimension) if angle + pi == 0 else Value(magnitude, dimension, angle, pi)


def _power(base: Value, exponent: Value) -> Value:
    power = exponent.as_needed(PLAIN)
    dimension: Dimension | None = base.dimension
    if dimension is not None and dimension != PLAIN:
        if (power != power[0]).any():
            raise NumberError("the power of a quantity with units must be the same in every variant")
        dimension = dimension.to_the(float(power[0]))
    angle, pi = (count and count * float(power[0]) for count in (base.angle, base.pi))
    return Value(base.magnitude**power, dimension, angle, pi)


def _of_plain(function: Callable[[Floats], Floats], a: Value, angle: int = 0) -> Value:
    return Value(function(a.as_needed(PLAIN)), angle=angle)


def _of_angle(function: Callable[[Floats, Floats], Floats], a: Value) -> Value:
    return Value(function(*cos_sin(a.as_needed(DEGREES))))


def _rounded(function: Callable[[Floats], Floats], a: Value) -> Value:
    if a.angle:
        raise NumberError("an angle has to be rounded in a stated unit; use degrees() first")
    return _same_kind(function, a)


_OPERATORS: dict[type[ast.AST], Callable[..., Value]] = {
    ast.UAdd: partial(_same_kind, np.positive),
    ast.USub: partial(_same_kind, np.negative),
    ast.Add: partial(_of_like_terms, np.add),
    ast.Sub: partial(_of_like_terms, np.subtract),
    ast.Mult: partial(_product, sign=1),
    ast.Div: partial(_product, sign=-1),
    ast.Pow: _power,
}

# Each with the number of its arguments; None means two or more.
_FUNCTIONS: dict[str, tuple[Callable[..., Value], int | None]] = {
    "sqrt": (lambda a: _power(a, Value(np.array([0.5]))), 1),
    "abs": (partial(_same_kind, np.abs), 1),
    "min": (partial(_of_like_terms, np.minimum), None),
    "max": (partial(_of_like_terms, np.maximum), None),
    "hypot": (partial(_of_like_terms, np.hypot), None),
    "floor": (partial(_rounded, np.floor), 1),
    "ceil": (partial(_rounded, np.ceil), 1),
    "exp": (partial(_of_plain, np.exp), 1),
    "ln": (partial(_of_plain, np.log), 1),
    "log10": (partial(_of_plain, np.log10), 1),
    "sin": (partial(_of_angle, lambda _cos, sin: sin), 1),
    "cos": (partial(_of_angle, lambda cos, _sin: cos), 1),
    "tan": (partial(_of_angle, lambda cos, sin: sin / cos), 1),
    "asin": (partial(_of_plain, np.arcsin, angle=1), 1),
    "acos": (partial(_of_plain, np.arccos, angle=1), 1),
    "atan": (partial(_of_plain, np.arctan, angle=1), 1),
    "atan2": (lambda y, x: Value(_of_like_terms(np.arctan2, y, x).magnitude, angle=1), 2),
    "radians": (lambda a: Value(np.radians(a.as_needed(DEGREES)), angle=1), 1),
    "degrees": (lambda a: Value(np.degrees(a.as_needed(RADIANS))), 1),
}
