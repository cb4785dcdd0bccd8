"""The objects that rules are written with, and what Python's operators do to them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import fields, is_dataclass
from enum import Enum
from typing import Final, NoReturn, TypeAlias

from hybrid.embedded.nodes import Kind, Node
from hybrid.embedded.notation import BINARY, ORDERINGS, UNARY
from hybrid.embedded.sites import here
from hybrid.errors import UsageError
from hybrid.language.python_values import as_constant
from hybrid.language.terms import String, Term, Var
from hybrid.language.writer import write_indicator

Argument: TypeAlias = "Hashable | Sequence[Argument]"
Goals: TypeAlias = "Expr | Sequence[Goals]"
_Binary: TypeAlias = "Callable[[Expr, Hashable], Expr]"

_NO_VALUE: Final = "a rule's variables have no values while the rule is being written"
_USE_FUNCTION: Final = "to run Python code when the rule is tried, put it in a @function"


def _operation(kind: Kind, name: str, *, reflected: bool = False) -> _Binary:
    def method(self: Expr, other: Hashable) -> Expr:
        if isinstance(other, tuple) and not _holds_a_part_of_a_rule(other):
            other = Expr(_constant(other))  # here it cannot mean the compound
        elif isinstance(other, bool | str | String | Term | Functor | list | tuple | range):
            raise here().error(
                "expected a number, a value such as a date, or a rule's variable as an operand, "
                f'found a {type(other).__name__}; for a compound term, write term("{name}", a, b)'
            )
        return build(kind, name, *((other, self) if reflected else (self, other)))

    return method


def _arithmetic(symbol: str) -> tuple[_Binary, _Binary]:
    name = BINARY[symbol]
    return _operation(Kind.ARITHMETIC, name), _operation(Kind.ARITHMETIC, name, reflected=True)


class Expr:
    """A variable, a term, a calculation or a goal in a rule."""

    __slots__ = ("_node",)

    def __init__(self, node: Node) -> None:
        self._node = node

    def passive(self) -> Expr:
        """This head, marked so that the rule is not tried when its constraint is the active one."""
        return build(Kind.PASSIVE, None, self)

    __add__, __radd__ = _arithmetic("+")
    __sub__, __rsub__ = _arithmetic("-")
    __mul__, __rmul__ = _arithmetic("*")
    __truediv__, __rtruediv__ = _arithmetic("/")
    __floordiv__, __rfloordiv__ = _arithmetic("//")
    __mod__, __rmod__ = _arithmetic("%")
    __pow__, __rpow__ = _arithmetic("**")
    __lshift__, __rlshift__ = _arithmetic("<<")
    __rshift__, __rrshift__ = _arithmetic(">>")
    __and__, __rand__ = _arithmetic("&")
    __or__, __ror__ = _arithmetic("|")
    __xor__, __rxor__ = _arithmetic("^")
    __lt__ = _operation(Kind.GOAL, ORDERINGS["<"])
    __gt__ = _operation(Kind.GOAL, ORDERINGS[">"])
    __le__ = _operation(Kind.GOAL, ORDERINGS["<="])
    __ge__ = _operation(Kind.GOAL, ORDERINGS[">="])

    def __neg__(self) -> Expr:
        return build(Kind.ARITHMETIC, UNARY["-"], self)

    def __pos__(self) -> Expr:
        return build(Kind.ARITHMETIC, UNARY["+"], self)

    def __invert__(self) -> Expr:
        return build(Kind.ARITHMETIC, UNARY["~"], self)

    def __abs__(self) -> Expr:
        return build(Kind.ARITHMETIC, UNARY["abs"], self)

    def __eq__(self, other: Argument) -> Expr:  # type: ignore[override]
        return build(Kind.EQUALITY, "==", self, other)

    def __ne__(self, other: Argument) -> Expr:  # type: ignore[override]
        return build(Kind.EQUALITY, "\\==", self, other)

    __hash__ = object.__hash__

    def __iter__(self) -> Iterator[Expr]:
        """`[First, *Rest]` unpacks a variable into the mark of a list's tail."""
        yield build(Kind.TAIL, None, self)

    def __bool__(self) -> NoReturn:
        raise here().error(
            f"{_NO_VALUE}, so `and`, `or`, `not`, `if`, `in`, min(), max() and `a < b < c` cannot test them; "
            f"write [a < b, b < c], either(...), not_(...) or if_(...); {_USE_FUNCTION}"
        )

    def _refuse(self, *_arguments: object) -> NoReturn:
        raise here().error(f"{_NO_VALUE}, so Python cannot compute with them; {_USE_FUNCTION}")

    __int__ = __float__ = __round__ = __getitem__ = __contains__ = __format__ = _refuse

    def __len__(self) -> NoReturn:
        # Unpacking asks for the length too, and goes on only after a TypeError.
        raise TypeError(f"{_NO_VALUE}, so they have no length; {_USE_FUNCTION}")

    def __repr__(self) -> str:
        node = self._node
        return str(node.label) if node.kind is Kind.VARIABLE else f"<part of a rule, {node.site.position}>"


class Functor:
    """A constraint, a predicate or a built-in. Calling it makes a head or a goal."""

    def __init__(self, name: str, arity: int | None, formula_arities: Sequence[int] = ()) -> None:
        self._name = name
        self._arity = arity
        self._formula_arities = formula_arities  # with these, it is an arithmetic function

    def __call__(self, *args: Argument) -> Expr:
        if self._arity is None:
            return build(
                Kind.ARITHMETIC if len(args) in self._formula_arities else Kind.TERM, self._name, *args
            )
        if self._arity != len(args):
            raise here().error(f"wrong number of arguments for {self!r}: found {len(args)}")
        return Expr(Node(Kind.TERM, self._name, tuple(map(node_of, args)), is_declared=True))

    def __repr__(self) -> str:
        return self._name if self._arity is None else write_indicator(self._name, self._arity)


def build(kind: Kind, label: object, *parts: object) -> Expr:
    return Expr(Node(kind, label, tuple(map(node_of, parts))))


def node_of(value: object) -> Node:
    try:
        return _node_of(value)
    except RecursionError:
        raise here().error("this term is nested too deeply, or contains itself") from None


def _node_of(value: object) -> Node:
    if isinstance(value, Expr):
        return value._node
    if isinstance(value, Functor):
        return Node(Kind.CONSTANT if value._arity else Kind.TERM, value._name)
    if isinstance(value, list | tuple | range):
        return Node(Kind.TUPLE if isinstance(value, tuple) else Kind.LIST, None, tuple(map(_node_of, value)))
    if isinstance(value, Term):
        return Node(Kind.TERM, value.name, tuple(map(_node_of, value.args)))
    if isinstance(value, bool | String):
        return Node(Kind.CONSTANT, value)
    if isinstance(value, Var):
        raise here().error(f"{value.name} is a store's variable; make a rule's variables with variables()")
    if callable(value) and not isinstance(value, Enum):
        raise here().error("a Python function needs @function, and a rule must call it: is_prime(N)")
    if _holds_a_part_of_a_rule(value):
        raise here().error(f"a {type(value).__name__} is a constant, so it cannot hold a rule's variable")
    return _constant(value)


def _constant(value: object) -> Node:
    try:
        return Node(Kind.CONSTANT, as_constant(value))
    except UsageError as error:
        raise here().error(str(error)) from None


def _holds_a_part_of_a_rule(value: object) -> bool:
    if is_dataclass(value):
        value = tuple(getattr(value, field.name) for field in fields(value))
    if isinstance(value, tuple | frozenset):
        return any(map(_holds_a_part_of_a_rule, value))
    return isinstance(value, Expr)
