"""From SWI-Prolog's `Head, Guard => Body` to a plain clause that matches its head, and then commits."""

from __future__ import annotations

from collections.abc import Iterator

from hybrid.language.reader import Sentence
from hybrid.language.terms import Term, Value, Var, atom_or_compound, conjunction, conjuncts, is_compound


def translate_single_sided(sentence: Sentence, head: Value, guard: Value, body: Value) -> tuple[Value, Value]:
    """The head and the body of the clause."""
    matcher = _Matcher(sentence.unused_names("A"))
    goals = [goal for goal in conjuncts(guard) if goal != "true"]
    general = matcher.opened(head)
    tests = matcher.tests()
    # SWI-Prolog takes the guard's first equations for part of the head, if they are about its arguments.
    arguments = {each for each in head.args if isinstance(each, Var)} if type(head) is Term else set()
    while goals and is_compound(goals[0], "=", 2):
        variable, pattern = goals[0].args[:: 1 if isinstance(goals[0].args[0], Var) else -1]
        if isinstance(pattern, Var) or variable not in arguments:
            break
        arguments.remove(variable)
        matcher.pending.append((variable, pattern))
        tests += matcher.tests()
        del goals[0]
    return general, conjunction([*tests, *goals, "!", body])


def last_resort(name: str, arity: int) -> tuple[Value, Value]:
    """The clause that follows a predicate's own: a call that none of them matches is an error."""
    head = atom_or_compound(name, [Var(f"A{at + 1}") for at in range(arity)])
    return head, Term("throw", Term("error", Term("existence_error", "matching_rule", head), Var()))


class _Matcher:
    def __init__(self, names: Iterator[str]) -> None:
        self.pending: list[tuple[Var, Value]] = []  # variables, and the patterns that they must match
        self._names = names
        self._seen: set[Var] = set()

    def opened(self, pattern: Value) -> Value:
        """The pattern with a new variable for each argument, so that unifying with it binds no other."""
        return (
            Term(pattern.name, *map(self._variable_for, pattern.args)) if type(pattern) is Term else pattern
        )

    def _variable_for(self, pattern: Value) -> Var:
        if isinstance(pattern, Var) and pattern not in self._seen:
            self._seen.add(pattern)
            return pattern
        variable = Var(next(self._names))
        self.pending.append((variable, pattern))
        return variable

    def tests(self) -> list[Value]:
        tests = []
        while self.pending:
            variable, pattern = self.pending.pop()
            if type(pattern) is Term and not pattern._ground:
                tests += [Term("nonvar", variable), Term("=", variable, self.opened(pattern))]
            else:
                tests.append(Term("==", variable, pattern))
        return tests
