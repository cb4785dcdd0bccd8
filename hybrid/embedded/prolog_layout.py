"""Rules and clauses as Prolog text, laid out as people write them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from hybrid.embedded.python_calls import with_calls_named
from hybrid.language.operators import ARGUMENT_PRIORITY, CHR_OPERATORS, MAX_PRIORITY, Operators
from hybrid.language.program import Clause, Head, Rule
from hybrid.language.rules import indicator_of
from hybrid.language.terms import Term, Value, Var, conjunction, conjuncts, is_compound, variables_of
from hybrid.language.writer import write_term

WIDTH: Final = 100
INDENT: Final = "    "
_SPACED_PRIORITY: Final = 700  # that of `=`
_BRANCHING: Final = (";", "|", "->", "*->")
_WRAPPERS: Final = (("once", 1), ("ignore", 1), ("forall", 2))
_LAYOUT_OPERATORS: Final = (*_BRANCHING, ":-", "@", "<=>", "==>", "\\", "#", "pragma")


def rule_on_one_line(rule: Rule) -> str:
    return PrologLayout(CHR_OPERATORS, lambda variable, _goal: variable.name).rule_on_one_line(rule)


def head_term(head: Head) -> Value:
    return Term(head.name, *head.args) if head.args else head.name


def marks(rule: Rule) -> tuple[list[Value], list[Value]]:
    """What follows each head's `#`, or None, and the pragmas, with `passive` for a head that has a name."""
    in_pragmas = {part for pragma in rule.pragmas for part in variables_of(pragma)}
    identifiers = [
        head.identifier if head.identifier in in_pragmas else "passive" if head.passive else None
        for head in rule.heads
    ]
    passive = [
        Term("passive", head.identifier)
        for head in rule.heads
        if head.passive and head.identifier in in_pragmas
    ]
    return identifiers, [*passive, *rule.pragmas]


class PrologLayout:
    """`name_of` gets a variable and the goal or head that it stands in."""

    def __init__(self, operators: Operators, name_of: Callable[[Var, Value], str]) -> None:
        self._operators = operators
        self._name_of = name_of
        # A handler may redefine `->` or `#`, and then only the plain writer gets the brackets right.
        self._is_usual = operators.prefix.get("\\+") == CHR_OPERATORS.prefix["\\+"] and all(
            operators.infix.get(name) == CHR_OPERATORS.infix[name] for name in _LAYOUT_OPERATORS
        )

    def rule_on_one_line(self, rule: Rule) -> str:
        guard = "" if rule.guard == "true" else f"{self._inline(rule.guard)} | "
        return f"{self._heads(rule)} {guard}{self._inline(rule.body)}{self._pragmas(rule, ' ')}"

    def rule(self, rule: Rule) -> str:
        if not self._is_usual:
            return self.term(_rule_term(rule), MAX_PRIORITY)
        if len(line := self.rule_on_one_line(rule)) < WIDTH:
            return line
        lines = []
        if rule.guard != "true":
            lines = [*self._lines(rule.guard, WIDTH - len(INDENT)), "|"]
        lines += self._lines(rule.body, WIDTH - len(INDENT))
        return f"\n{INDENT}".join([self._heads(rule), *lines]) + self._pragmas(rule, f"\n{INDENT}")

    def clause(self, clause: Clause) -> str:
        head = self._simple(clause.head)
        if clause.body == "true" and clause.head != "end_of_file":
            return head
        if not self._is_usual:
            return self.term(Term(":-", clause.head, clause.body), MAX_PRIORITY)
        return f"\n{INDENT}".join([f"{head} :-", *self._lines(clause.body, WIDTH - len(INDENT))])

    def term(self, term: Value, priority: int, within: Value = None) -> str:
        if type(term) is str and term in self._operators:
            return f"({write_term(term)})"
        place = term if within is None else within
        return write_term(
            with_calls_named(term),
            self._operators,
            numbervars=False,
            spaced=True,
            priority=priority,
            name_of=lambda variable: self._name_of(variable, place),
        )

    def _heads(self, rule: Rule) -> str:
        sides: dict[bool, list[str]] = {False: [], True: []}
        for head, mark in zip(rule.heads, marks(rule)[0], strict=True):
            term = head_term(head)
            text = self._simple(term) if mark is None else f"{self.term(term, 0)} # {self.term(mark, 0)}"
            sides[head.removed].append(text)
        name = "" if rule.name is None else f"{self.term(rule.name, 0)} @ "
        heads = " \\ ".join(", ".join(side) for side in sides.values() if side)
        return f"{name}{heads} {'<=>' if sides[True] else '==>'}"

    def _pragmas(self, rule: Rule, separator: str) -> str:
        pragmas = marks(rule)[1]
        return f"{separator}pragma {', '.join(map(self._simple, pragmas))}" if pragmas else ""

    def _simple(self, goal: Value) -> str:
        shown = with_calls_named(goal)
        is_binary = type(shown) is Term and len(shown.args) == 2
        op = self._operators.infix.get(shown.name) if is_binary else None
        if op is None or not _SPACED_PRIORITY <= op.priority <= ARGUMENT_PRIORITY:
            return self.term(shown, ARGUMENT_PRIORITY, goal)
        left, right = self.term(shown.args[0], op.left, goal), self.term(shown.args[1], op.right, goal)
        return f"{left} {write_term(op.name)} {right}"

    def _inline(self, body: Value) -> str:
        return ", ".join(map(self._inline_goal, conjuncts(body)))

    def _inline_goal(self, goal: Value) -> str:
        if is_compound(goal, "\\+", 1):
            negated = self._inline(goal.args[0])
            return f"\\+ ({negated})" if _needs_brackets(goal.args[0], self._operators) else f"\\+ {negated}"
        if indicator_of(goal) in _WRAPPERS:
            return f"{goal.name}({', '.join(map(self._argument, goal.args))})"
        if not _branches(goal):
            return self._simple(goal)
        return " ".join(f"{mark} {self._inline(part)}" for mark, part in _arms(goal)) + " )"

    def _argument(self, body: Value) -> str:
        return f"({self._inline(body)})" if is_compound(body, ",", 2) else self._inline(body)

    def _lines(self, body: Value, width: int) -> list[str]:
        lines: list[str] = []
        for goal in conjuncts(body):
            if lines:
                lines[-1] += ","
            text = self._inline_goal(goal)
            if len(text) < width // 2 or not _branches(goal):
                lines.append(text)
                continue
            for mark, part in _arms(goal):
                first, *rest = self._lines(part, width - len(INDENT))
                lines += [f"{mark:<4}{first}", *(INDENT + line for line in rest)]
            lines.append(")")
        return lines


def _branches(goal: Value) -> bool:
    return any(is_compound(goal, name, 2) for name in _BRANCHING)


def _needs_brackets(goal: Value, operators: Operators) -> bool:
    """Whether the goal might bind less tightly than a `\\+` before it."""
    if type(goal) is not Term or _branches(goal):
        return False
    tables = (operators.infix,) if len(goal.args) == 2 else (operators.prefix, operators.postfix)
    return any(goal.name in table and table[goal.name].priority > _SPACED_PRIORITY for table in tables)


def _arms(goal: Value) -> list[tuple[str, Value]]:
    """The parts of `( If -> Then ; Else )`, each with the mark before it."""
    alternatives = []
    while is_compound(goal, ";", 2) or is_compound(goal, "|", 2):
        alternatives.append(goal.args[0])
        goal = goal.args[1]
    arms: list[tuple[str, Value]] = []
    for alternative in (*alternatives, goal):
        mark = ";" if arms else "("
        if is_compound(alternative, "->", 2) or is_compound(alternative, "*->", 2):
            arms += [(mark, alternative.args[0]), (alternative.name, alternative.args[1])]
        else:
            arms.append((mark, alternative))
    return arms


def _rule_term(rule: Rule) -> Value:
    identifiers, pragmas = marks(rule)
    sides: dict[bool, list[Value]] = {False: [], True: []}
    for head, mark in zip(rule.heads, identifiers, strict=True):
        sides[head.removed].append(head_term(head) if mark is None else Term("#", head_term(head), mark))
    heads = [conjunction(side) for side in sides.values() if side]
    term = Term(
        "<=>" if sides[True] else "==>",
        Term("\\", *heads) if len(heads) == 2 else heads[0],
        Term("|", rule.guard, rule.body),
    )
    term = Term("pragma", term, conjunction(pragmas)) if pragmas else term
    return term if rule.name is None else Term("@", rule.name, term)
