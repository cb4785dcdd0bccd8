"""Random Prolog programs that end. A predicate calls only earlier ones, or itself on the tail of a list."""

import random
import re
import warnings
from functools import cached_property

from random_goals import CONSTRAINTS, EFFECTS, PURE, SHAPES, Goals

from hybrid import Handler

LEVELS = {"pure": PURE, "effects": EFFECTS, "constraints": CONSTRAINTS}
# How the clauses are given. Only the last has rules of its own, and so costs a run of the C compiler.
FORMS = ("static", "called", "dynamic", "asserted", "rules")
PREDICATES = 24

PRELUDE = r"""
:- use_module(library(chr)).
:- chr_option(guard_simplification, off).  % or SWI-Prolog divides by zero as it loads
:- style_check(-singleton).
:- style_check(-no_effect).
:- style_check(-var_branches).
:- chr_constraint item/1, veto/1, on/2, ask/3, job/3.
:- dynamic fact/2.
item(X) \ item(X) <=> true.
veto(X), item(X) ==> fail.
on(X, Goal) <=> nonvar(X) | call(Goal).
ask(Name, X, Y) <=> call(Name, X, Z) | Y = Z.
job(Name, In, Out) <=> ground(In) | outcome(Name, In, Result), Out = Result.

outcome(Name, In, Out) :-
    catch((call(Name, In, Found) -> true ; Found = 0), _, Found = 1), numbered(Found, Out).
numbered(Term, Copy) :- copy_term_nat(Term, Copy), numbervars(Copy, 0, _).
show(Term) :- numbered(Term, Copy), writeq(Copy), nl.
lasting(Value) :- nb_getval(lasting, Term), duplicate_term(Term, Value).
reset :-
    retractall(fact(_, _)),
    forall((member(X, [0, 1, a, f(0), [], 1.0]), member(Y, [0, b])), assertz(fact(X, Y))),
    nb_setval(lasting, 0),
    b_setval(kept, 0).
show_store :-
    findall(C, (find_chr_constraint(Found), numbered(Found, C)), Cs), msort(Cs, Sorted), show(Sorted).
show_ball(Ball) :- ( Ball = error(Formal, _) -> show(Formal) ; show(Ball) ).
report(Goal) :-
    reset,
    catch(forall(limit(12, Goal), (show(Goal), show_store)), Ball, show_ball(Ball)),
    findall(X-Y, fact(X, Y), Facts), show(Facts).
"""


class Program:
    def __init__(self, seed, level, form):
        self.name = f"Program({seed}, {level!r}, {form!r})"
        self.rng = random.Random(f"{seed} {level}")
        self.level, self.form = LEVELS[level], form
        self.has_attributes = self.level == CONSTRAINTS or form == "rules"
        self.predicates = []  # the name, arity and level of each
        self.texts = {}
        for number in range(PREDICATES):
            self._add_predicate(f"p{number}", PURE if number < PREDICATES // 3 else self.level)
        self.text = PRELUDE + "".join(self.texts.values())

    @cached_property
    def handler(self):
        with warnings.catch_warnings(action="ignore"):  # it cannot know of the asserted predicates
            return Handler.parse(self.text)

    def goals(self, level=None, rng=None):
        level = self.level if level is None else level
        return Goals(rng or self.rng, level, self.predicates, self.has_attributes)

    def queries(self, each):
        """So many calls of each predicate."""
        rng, queries = random.Random(self.name), []
        for name, arity, _ in self.predicates:
            for _ in range(each):
                goals = self.goals(rng=rng)
                args = [goals.pick([goals.term, goals.variable])(new=0.9) for _ in range(arity)]
                queries.append(f"{name}({', '.join(args)})")
        return queries

    def pure_goal(self, goals):
        return goals.pick([goals.call, lambda: goals.body(2)])()

    def excerpt(self, text):
        """The predicates that the text leads to."""
        wanted = set(re.findall(r"\bp\d+", text))
        for name in reversed(self.texts):
            wanted.update(re.findall(r"\bp\d+", self.texts[name]) * (name in wanted))
        return "".join([f"{self.name}\n", *(each for name, each in self.texts.items() if name in wanted)])

    def _add_predicate(self, name, level):
        pick = self.rng.choice
        arity, shape = pick([1, 2, 2, 2, 3, 4]), pick(["few"] * 5 + ["table", "facts", "recursive"])
        is_constraint = self.form == "rules" and len(self.predicates) >= PREDICATES // 3
        count = pick([9, 14]) if shape in ("table", "facts") and not is_constraint else pick([1, 2, 2, 3, 4])
        clauses = [self._clause(name, arity, level, shape, is_constraint) for _ in range(count)]
        if is_constraint:
            self.texts[name] = f":- chr_constraint {name}/{arity}.\n" + "".join(clauses)
        else:
            self.texts[name] = f":- dynamic {name}/{arity}.\n" * (self.form == "dynamic") + "".join(clauses)
        self.predicates.append((name, arity, max(level, EFFECTS) if is_constraint else level))

    def _clause(self, name, arity, level, shape, is_constraint):
        goals = self.goals(max(level, EFFECTS) if is_constraint else level)
        args = [goals.term(3, new=0.8) if goals.chance(0.5) else goals.variable(0.9) for _ in range(arity)]
        if shape == "facts":
            args = [re.sub(r"V\d+|_", lambda _: goals.constant(), each) for each in args]
        elif shape == "table" and goals.chance(0.7):
            args[0] = goals.constant()
        again = []
        if shape == "recursive" and goals.chance(0.7):
            args[0] = f"[{goals.term(1, new=0.7)}|Tail]"
            rest = "".join(f", {goals.term(1)}" for _ in args[1:])
            again = [f"(is_list(Tail) -> {name}(Tail{rest}) ; true)"]
        head = f"{name}({', '.join(args)})"
        if is_constraint:
            return self._rule(head, goals, again)
        if shape == "facts" or (not again and goals.chance(0.2)):
            body = "true"
        else:
            first = [goals.test() for _ in range(goals.pick([0, 0, 0, 1, 2]))] + ["!"] * goals.chance(0.15)
            body = ", ".join([*first, goals.body(0) if shape == "table" else self._long_body(goals), *again])
        if self.form == "asserted":
            return f":- assertz(({head} :- {body})).\n"
        return f"{head} :- call(({body})).\n" if self.form == "called" else f"{head} :- {body}.\n"

    @staticmethod
    def _long_body(goals):
        """It ends by handing a variable's value to the caller, or nothing would show most of them."""
        visible = [*goals.variables]
        body = goals.body(2)
        if not visible or goals.chance(0.3):
            return body
        made = ", ".join(each for each in goals.variables if each not in visible and goals.chance(0.5))
        return f"{body}, ignore({goals.pick(visible)} = [{made}])"

    def _rule(self, head, goals, again):
        """A guard has no cut of its own, and no side effect: SWI-Prolog may try it more often."""
        asking = self.goals(PURE)
        asking.variables, asking.numbers = goals.variables, goals.numbers
        guard = asking.body(1, cuts=False) if goals.chance(0.6) else "true"
        body = ", ".join([self._long_body(goals), *again])
        return f"{head} {goals.pick(['<=>'] * 3 + ['==>'])} {guard} | {body}.\n"


class GuardedProgram(Program):
    """One rule for each constraint. Guards, their helpers and bodies are so plain that most are compiled."""

    def __init__(self, seed):
        self._helpers = []
        super().__init__(seed, "pure", "rules")
        self.name = f"GuardedProgram({seed})"

    def _add_predicate(self, name, level):
        if len(self._helpers) < PREDICATES // 3:
            count = self.rng.choice([1, 1, 2, 3])
            self.texts[name] = "".join(self._helper_clause(name) for _ in range(count))
            self._helpers.append(name)
            return
        goals = self.goals()
        head = f"{name}({self._pattern(goals, 0.15)}, {self._pattern(goals, 0.15)}, Out)"
        guard = self._tests(goals, [0, 1, 1, 2, 3])
        self.texts[name] = f":- chr_constraint {name}/3.\n{head} <=> {guard} | {self._branches(goals, 2)}.\n"
        self.predicates.append((name, 3, PURE))

    def pure_goal(self, goals):
        """Only one, since rules that run one after another may see each other's results."""
        return f"{goals.pick(self.predicates)[0]}({goals.term(1, new=0)}, {goals.variable(new=0)}, V0)"

    def _helper_clause(self, name):
        goals = self.goals()
        head = f"{name}({self._pattern(goals, 0.35)}, {self._pattern(goals, 0.35)})"
        return f"{head} :- {self._tests(goals, [0, 1, 1, 2])}{', !' * goals.chance(0.15)}.\n"

    @staticmethod
    def _pattern(goals, complexity):
        return goals.term(1, new=0.7) if goals.chance(complexity) else goals.variable(0.9)

    def _tests(self, goals, counts):
        return ", ".join(self._test(goals) for _ in range(goals.pick(counts))) or "true"

    def _test(self, goals):
        known = goals.variable(new=0)
        match goals.rng.randrange(8):
            case 0 | 1 | 2 if self._helpers:
                return f"{goals.pick(self._helpers)}({known}, {goals.term(1)})"
            case 3:
                return f"{known} = {goals.fill(goals.pick(SHAPES), lambda: goals.variable(0.9))}"
            case 4:
                return f"integer({known}), {goals.new_variable()} is {known} + 1"
            case 5:
                return goals.fill(goals.pick(["({} ; {})", "\\+ {}", "({} -> {} ; {})"]), goals.test)
        return goals.test()

    def _branches(self, goals, depth):
        if depth and goals.chance(0.6):
            condition = goals.test()
            return f"({condition} -> {self._branches(goals, depth - 1)} ; {self._branches(goals, depth - 1)})"
        known = goals.variable(new=0)
        if goals.chance(0.2):
            return f"(compound({known}) -> Out = compound ; integer({known}) -> Out is {known} * 2 ; true)"
        return f"Out = {goals.term(1, new=0.05)}"
