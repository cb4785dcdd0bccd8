"""The stores that the state machine tries."""

import re
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import naive_chr
from naive_chr import EMPTY_LIST, Variable
from store_answers import Answer
from store_helpers import conflict, handler, handler_path
from store_scenarios import VARIABLES

from hybrid import Handler, Term
from hybrid.language.loader import parse_program


@cache
def local_variable(number):
    return Variable(f"_{number}")


class View(NamedTuple):
    answer: Answer
    conflict: frozenset | None
    labels: frozenset


class Subject:
    """A store that takes and gives terms in the naive interpreter's form."""

    handler = staticmethod(handler)

    def __init__(self, handler_name, engine, path=None):
        rules = self.handler(handler_name)
        self.store = rules.open(path, engine) if path else rules.store(engine)
        kept = self.store.variables() if path else {}
        self.variables = {each: kept.get(each.name) or self.store.var(each.name) for each in VARIABLES}

    def term(self, term):
        if type(term) is not tuple:
            return self.variables.get(term, term)
        return [] if term == EMPTY_LIST else Term(term[0], *map(self.term, term[1:]))

    def tell(self, goal, by):
        name, *args = map(self.term, goal)
        if name == "=":
            self.store.equal(*args, by=by)
        else:
            self.store.add(name, *args, by=by)

    def delete(self, labels):
        self.store.delete(*labels)

    def view(self):
        names = {theirs: ours for ours, theirs in self.variables.items()}
        terms = [self.store.value(variable) for variable in names], self.store.constraints()
        answer = tuple(tuple(naive_chr.plain(term, names) for term in part) for part in terms)
        # Variables that rules made are numbered as they appear, so that equal views compare equal.
        made = list(names.values())[len(VARIABLES) :]
        if made:
            answer = naive_chr.resolve(answer, {old: local_variable(n) for n, old in enumerate(made)})
        return View(Answer(*answer), conflict(self.store), self.store.labels())

    def why(self, variable, minimal):
        """The labels and the text of a derivation. An engine numbers unnamed variables as it likes."""
        derivation = self.store.why(
            *([] if variable is None else [self.variables[variable]]), minimal=minimal
        )
        numbers = {}
        text = re.sub(
            r"_G\d+", lambda name: numbers.setdefault(name[0], f"_{len(numbers)}"), derivation.text(None)
        )
        return derivation.labels, text.split()


@cache
def interpreted_handler(name):
    program = parse_program(handler_path(name).read_text() + "\nperform(Goal) :- call(Goal).\n")
    rules = [
        replace(rule, guard=Term("perform", rule.guard), body=Term("perform", rule.body))
        for rule in program.rules
    ]
    return Handler(replace(program, rules=tuple(rules)))


class InterpretedSubject(Subject):
    """Guards and bodies go through a helper clause. Every other goal first runs in a branch that fails."""

    handler = staticmethod(interpreted_handler)
    goals = 0

    def tell(self, goal, by):
        self.goals += 1
        goal = Term("perform", self.term(goal))
        self.store.run(Term(";", Term(",", goal, "fail"), goal) if self.goals % 2 else goal, by=by)

    def why(self, variable, minimal):
        """The engines may list what a failed branch used in another order, and so number steps otherwise."""
        labels, words = super().why(variable, minimal)
        unordered = [word for word in words if not re.fullmatch(r"\d+\W?|from|using", word)]
        return labels, sorted(re.sub(r"_\d+", "_", word) for word in unordered)
