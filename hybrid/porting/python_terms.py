"""The goals and terms of one rule as Python expressions. This undoes what embedded/lowering.py does."""

from __future__ import annotations

from collections.abc import Mapping
from keyword import iskeyword
from typing import Final, NamedTuple

from hybrid.embedded.notation import (
    ALIASES,
    BINARY,
    CONTROL,
    OPERATOR_NAMES,
    ORDERINGS,
    UNARY,
    Role,
    argument_roles,
    builtin_name,
)
from hybrid.language.rules import indicator_of
from hybrid.language.terms import (
    CONS,
    NIL,
    String,
    Term,
    Value,
    Var,
    conjuncts,
    is_compound,
    split_chain,
    split_list,
    variables_of,
)
from hybrid.porting.outline import Unportable
from hybrid.porting.python_layout import Code, Group, call, flat, literal, prefixed

_MAX_DEPTH: Final = 90  # a level can take two brackets, and Python's parser takes 200
_BINARY: Final = {name: symbol for symbol, name in BINARY.items()}
_UNARY: Final = {name: symbol for symbol, name in UNARY.items()}
_ORDERINGS: Final = {name: symbol for symbol, name in ORDERINGS.items()}
_ALIASES: Final = {name: alias for alias, name in ALIASES.items()}
_LEVELS: Final = (("|",), ("^",), ("&",), ("<<", ">>"), ("+", "-"), ("*", "/", "//", "%"), (), ("**",))
_PRECEDENCE: Final = {symbol: level for level, symbols in enumerate(_LEVELS) for symbol in symbols}
_SIGN, _PRIMARY = _PRECEDENCE["**"] - 1, _PRECEDENCE["**"] + 1


class Names(NamedTuple):
    functors: Mapping[tuple[str, int], str]
    variables: Mapping[str, str]


class PythonTerms:
    def __init__(self, names: Names) -> None:
        self._names = names
        self._seen: set[Var] = set()
        self._depth = 0
        self._is_quoted = False
        self.imports: set[str] = set()
        self.functors: set[tuple[str, int]] = set()
        self.variables: set[str] = set()

    def each_goal(self, body: Value, role: Role) -> list[Code]:
        return [self._nested(goal, role) for goal in conjuncts(body)]

    def goals(self, body: Value, role: Role) -> Code:
        goals = self.each_goal(body, role)
        return goals[0] if len(goals) == 1 else Group("[", goals, "]")

    def value(self, term: Value) -> Code:
        return self._nested(term, Role.VALUE)

    def plain(self, name: str, *arguments: Code) -> Group:
        return self._imported("term", literal(name), *arguments)

    def compound(self, name: str, *arguments: Code) -> Group:
        """A call of the handler's own constraint or predicate, or else a plain term."""
        indicator = name, len(arguments)
        if indicator not in self._names.functors:
            return self.plain(name, *arguments)
        self.functors.add(indicator)
        return call(self._names.functors[indicator], *arguments)

    def _nested(self, term: Value, role: Role) -> Code:
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise Unportable(f"is nested over {_MAX_DEPTH} levels deep, which Python cannot read")
        if role is Role.VALUE:
            code = self._value(term)
        else:
            code = self._formula(term) if role is Role.FORMULA else self._goal(term, role)
        self._depth -= 1
        return code

    def _imported(self, function: str, *arguments: Code) -> Group:
        self.imports.add(function)
        return call(function, *arguments)

    def _builtin(self, name: str, *arguments: Code) -> Code:
        attribute = _ALIASES.get(name) or name + "_" * iskeyword(name)
        is_plain = attribute.isascii() and attribute.isidentifier() and not attribute.startswith("_")
        if not is_plain or name in OPERATOR_NAMES or builtin_name(attribute) != name:
            return self.plain(name, *arguments)
        self.imports.add("prolog")
        return call(f"prolog.{attribute}", *arguments)

    def _goal(self, goal: Value, role: Role) -> Code:
        indicator = indicator_of(goal)
        if indicator is None:
            return self._builtin("call", self.value(goal))
        name, arity = indicator
        args = goal.args if arity else ()
        if indicator in self._names.functors:
            return self.compound(name, *map(self.value, args))
        match indicator:
            case (";" | "|" | "->", 2):
                return self._branches(goal, role)
            case ("\\+", 1):
                return self._imported("not_", self.goals(goal.args[0], Role.ASK))
        if arity == 2 and (code := self._relation(goal, role)):
            return code
        arguments = [
            self._argument(arg, inner, indicator in CONTROL)
            for arg, inner in zip(args, argument_roles(name, arity, role), strict=True)
        ]
        return self._builtin(name, *arguments)

    def _argument(self, term: Value, role: Role, in_control: bool) -> Code:
        if role in (Role.VALUE, Role.FORMULA):
            return self._nested(term, role)
        if in_control or indicator_of(term):
            return self.goals(term, role)
        return self._imported("quote", "[]") if term is NIL else self.value(term)

    def _branches(self, goal: Term, role: Role) -> Code:
        first, rest = (goal, "fail") if goal.name == "->" else goal.args
        if is_compound(first, "->", 2):
            parts = [self.goals(first.args[0], Role.ASK)]
            for keyword, branch in (("then=", first.args[1]), ("else_=", rest)):
                if branch != "true":
                    parts.append(prefixed(keyword, self.goals(branch, role)))
            return self._imported("if_", *parts)
        alternatives = [first]
        while is_compound(rest, ";", 2) and not is_compound(rest.args[0], "->", 2):
            alternatives.append(rest.args[0])
            rest = rest.args[1]
        return self._imported("either", *(self.goals(each, role) for each in (*alternatives, rest)))

    def _relation(self, goal: Term, role: Role) -> Code | None:
        """The goal with a Python comparison, where that means the same."""
        left, right = goal.args
        tells = role is Role.TELL
        has_values = self._seen.issuperset(variables_of(goal))
        is_numeric = _is_operand(left) and _is_operand(right)
        is_computed = is_numeric and (_symbol(left) or _symbol(right)) is not None
        roles = Role.FORMULA, Role.FORMULA
        match goal.name:
            case name if name in _ORDERINGS and is_numeric and not (_is_number(left) and _is_number(right)):
                symbol = _ORDERINGS[name]
            case "is" if tells and isinstance(left, Var) and _symbol(right):
                symbol = "=="
            case "=:=" | "=\\=" if is_computed and has_values and not (tells and goal.name == "=:="):
                symbol = "==" if goal.name == "=:=" else "!="
                if _is_number(left):  # to a type checker, `0 == X` is a bool
                    left, right = right, left
            case "=" if tells and _is_expression(left):
                symbol, roles = "==", (Role.VALUE, Role.VALUE)
            case "==" | "\\==" if has_values and _is_expression(left) and not (tells and goal.name == "=="):
                symbol, roles = "==" if goal.name == "==" else "!=", (Role.VALUE, Role.VALUE)
            case _:
                return None
        return prefixed(f"{flat(self._nested(left, roles[0]))} {symbol} ", self._nested(right, roles[1]))

    def _formula(self, term: Value) -> Code:
        if _symbol(term):
            return self._operation(term, Role.FORMULA)
        indicator = indicator_of(term)
        if indicator is None or indicator == (CONS, 2):
            return self._value(term)
        args = term.args if indicator[1] else ()
        return self._builtin(indicator[0], *(self._nested(arg, Role.FORMULA) for arg in args))

    def _operation(self, term: Term, role: Role) -> Code:
        symbol, level = _symbol(term), _precedence(term)
        if symbol == "abs":
            return call("abs", self._nested(term.args[0], role))

        def operand(part: Value, least: int) -> str:
            text = flat(self._nested(part, role))
            return text if _precedence(part) >= least else f"({text})"

        if len(term.args) == 1:
            return f"{symbol}{operand(term.args[0], _SIGN + 1)}"
        left, right = (level + 1, _SIGN) if symbol == "**" else (level, level + 1)
        return f"{operand(term.args[0], left)} {symbol} {operand(term.args[1], right)}"

    def _value(self, term: Value) -> Code:
        if isinstance(term, Var):
            self._seen.add(term)
            self.variables.add(term.name)
            return self._names.variables[term.name]
        if type(term) is String:
            return self._imported("String", literal(term.text))
        if term is NIL or is_compound(term, CONS, 2):
            return self._list(term)
        if type(term) is not Term:
            return literal(term)
        if is_compound(term, ",", 2):
            return Group("(", [self.value(item) for item in split_chain(",", term)], ")")
        if not _symbol(term):
            return self.compound(term.name, *map(self.value, term.args))
        was_quoted, self._is_quoted = self._is_quoted, True
        code = self._operation(term, Role.VALUE)
        self._is_quoted = was_quoted
        return code if was_quoted else self._imported("quote", code)

    def _list(self, term: Value) -> Code:
        items, tail = split_list(term)
        codes = [self.value(item) for item in items]
        if isinstance(tail, Var):
            codes.append(prefixed("*", self.value(tail)))
        elif tail is not NIL:
            code = self.value(tail)
            codes.append(prefixed("*", self._imported("quote", code)))
        return Group("[", codes, "]")


def _is_number(term: Value) -> bool:
    return type(term) in (int, float)


def _is_expression(term: Value) -> bool:
    """Whether Python gets an Expr for it, and not a number, a str, a list or a tuple of its own."""
    return isinstance(term, Var) or (type(term) is Term and indicator_of(term) not in ((CONS, 2), (",", 2)))


def _is_operand(term: Value) -> bool:
    return _is_number(term) or _is_expression(term)


def _symbol(term: Value) -> str | None:
    """The Python operator that builds this term, if one does."""
    if type(term) is not Term or not all(map(_is_operand, term.args)) or all(map(_is_number, term.args)):
        return None
    return {1: _UNARY, 2: _BINARY}.get(len(term.args), {}).get(term.name)


def _precedence(term: Value) -> int:
    if _is_number(term):
        return _SIGN if literal(term).startswith("-") else _PRIMARY
    symbol = _symbol(term)
    if symbol is None or symbol == "abs":
        return _PRIMARY
    return _PRECEDENCE[symbol] if len(term.args) == 2 else _SIGN
