"""A naive CHR interpreter, the reference for the store. It shares only the parsed rules with the engines.

It knows nothing of labels or deletion: it applies rules until none applies. That is CHR's abstract
semantics, so it predicts an engine only for a confluent handler with monotonic guards.

A term is an int, a str, a Variable or a tuple `(name, *arguments)`. Terms are finite: X = f(X) fails.
"""

import operator
from collections import defaultdict
from dataclasses import dataclass, field
from functools import lru_cache

from hybrid.language.terms import CONS, NIL, Term, Var

EMPTY_LIST = ("[]",)
FUNCTIONS = {"+": operator.add, "mod": operator.mod}
COMPARISONS = {">": operator.gt, ">=": operator.ge, "@>=": operator.ge, "<": operator.lt, "=<": operator.le}


class Variable:
    def __init__(self, name="_"):
        self.name = name

    def __repr__(self):
        return self.name


class Failure(Exception):
    """The goals have no solution."""


def plain(term, variables):
    """One of the package's terms in this module's form. `variables` maps each Var, and grows."""
    if isinstance(term, Var):
        if term not in variables:
            variables[term] = Variable(term.name)
        return variables[term]
    if isinstance(term, Term):
        return (term.name, *[plain(arg, variables) for arg in term.args])
    if isinstance(term, list):
        return plain_list(*[plain(item, variables) for item in term])
    return EMPTY_LIST if term is NIL else term


def plain_list(*items, tail=EMPTY_LIST):
    return (CONS, items[0], plain_list(*items[1:], tail=tail)) if items else tail


def resolve(term, bindings):
    while term in bindings:
        term = bindings[term]
    if type(term) is tuple:
        return tuple([resolve(part, bindings) for part in term])
    return term


@lru_cache(maxsize=8192)
def occurs(variable, term):
    return term is variable or (type(term) is tuple and any(occurs(variable, part) for part in term))


def unify(left, right, bindings):
    left, right = resolve(left, bindings), resolve(right, bindings)
    if left == right:
        return
    if type(right) is Variable:
        left, right = right, left
    if type(left) is Variable and not occurs(left, right):
        bindings[left] = right
    elif type(left) is type(right) is tuple and len(left) == len(right):
        for pair in zip(left, right, strict=True):
            unify(*pair, bindings)
    else:
        raise Failure


def match(pattern, term, found):
    """Whether the term is an instance of the pattern. Adds the pattern's variables to `found`."""
    if type(pattern) is Variable:
        return found.setdefault(pattern, term) == term
    if type(pattern) is not tuple or type(term) is not tuple or len(pattern) != len(term):
        return pattern == term
    return all(match(part, other, found) for part, other in zip(pattern, term, strict=True))


@lru_cache(maxsize=8192)
def instance_of(pattern, term):
    found = {}
    return found if match(pattern, term, found) else None


def instantiate(term, found):
    if type(term) is Variable:
        if term not in found:
            found[term] = Variable()
        return found[term]
    return tuple([instantiate(part, found) for part in term]) if type(term) is tuple else term


def evaluate(term):
    return term if type(term) is int else FUNCTIONS[term[0]](*map(evaluate, term[1:]))


def holds(guard):
    if guard == "true":
        return True
    name, *args = guard
    if name == ",":
        return all(map(holds, args))
    if name in ("integer", "number"):
        return type(args[0]) is int
    return COMPARISONS[name](*map(evaluate, args))


@dataclass(frozen=True, eq=False)
class Rule:
    heads: list
    removes: list
    guard: object
    body: object


def plain_rules(program):
    rules = []
    for rule in program.rules:
        names = {}
        heads = [plain(Term(head.name, *head.args), names) for head in rule.heads]
        removes = [head.removed for head in rule.heads]
        rules.append(Rule(heads, removes, plain(rule.guard, names), plain(rule.body, names)))
    return tuple(rules)


@dataclass
class State:
    constraints: dict = field(default_factory=dict)  # identity -> term, oldest first
    bindings: dict = field(default_factory=dict)
    history: set = field(default_factory=set)

    def copy(self):
        return State(dict(self.constraints), dict(self.bindings), set(self.history))

    def tell(self, goal):
        if goal == "true":
            return
        if goal == "fail":
            raise Failure
        name, *args = goal
        if name == ",":
            for part in args:
                self.tell(part)
        elif name == "=":
            unify(*args, self.bindings)
        elif name == "is":
            unify(args[0], evaluate(resolve(args[1], self.bindings)), self.bindings)
        else:
            self.constraints[object()] = goal

    def matches(self, rule):
        """Each choice of distinct constraints for the heads, oldest first, with the variables it fixes."""
        partial = [((), {})]
        for head in rule.heads:
            if not partial:
                break
            shared = [each for each in partial[0][1] if occurs(each, head)]
            agreeing = defaultdict(list)  # by the values of the variables that earlier heads have fixed
            for identity, term in self.constraints.items():
                if term[0] == head[0] and (own := instance_of(head, term)) is not None:
                    agreeing[*map(own.get, shared)].append((identity, own))
            partial = [
                ((*chosen, identity), found | own)
                for chosen, found in partial
                for identity, own in agreeing[*map(found.get, shared)]
                if identity not in chosen
            ]
        return partial

    def apply(self, rule):
        """Fires the rule wherever it applies now. Says whether it did."""
        before = len(self.history)
        for chosen, found in self.matches(rule):
            if (rule, chosen) in self.history or not all(key in self.constraints for key in chosen):
                continue
            if holds(instantiate(rule.guard, found)):
                self.history.add((rule, chosen))
                for identity, removed in zip(chosen, rule.removes, strict=True):
                    if removed:
                        del self.constraints[identity]
                self.tell(instantiate(rule.body, found))
        return len(self.history) > before

    def settle(self, rules):
        while True:
            self.constraints = {key: resolve(term, self.bindings) for key, term in self.constraints.items()}
            if not any(self.apply(rule) for rule in rules):
                return


@lru_cache(maxsize=1024)
def run(rules, goals):
    """The final State after a tuple of goals, or None if they fail."""
    if not goals:
        return State()
    earlier = run(rules, goals[:-1])
    if earlier is None:
        return None
    state = earlier.copy()
    try:
        state.tell(goals[-1])
        state.settle(rules)
    except Failure:
        return None
    return state
