"""The plan: what both emitters print. All analysis is done by the time one exists.

A constraint's activation tries its occurrences in order. An occurrence is a straight list of steps, in which
each Partner opens a loop and a failed step moves on to the next candidate. Reaching the end fires the rule.

Two orders make the engines agree whatever their data structures: partners are tried newest first, and a
binding wakes constraints oldest first, with `Plan.wakes_by_kind` one kind after another.

In an activation the locals `a0, a1...` are the active constraint's arguments and `v0, v1...` their values.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from hybrid.language.program import Position, Program, Rule
from hybrid.language.terms import Function, Value, Var

# Operands: terms and numbers.


class Local(NamedTuple):
    name: str


class Constant(NamedTuple):
    value: Value


class Build(NamedTuple):
    name: str
    args: tuple[Operand, ...]


class Deref(NamedTuple):
    """What a term stands for now: its value, or the root of its class of variables."""

    term: Local


class PartnerArgument(NamedTuple):
    head: int
    position: int


class Subterm(NamedTuple):
    compound: Local
    position: int


class Evaluate(NamedTuple):
    term: Operand


class Operation(NamedTuple):
    name: str
    args: tuple[Operand, ...]


class PythonCall(NamedTuple):
    function: Function
    args: tuple[Operand, ...]


Operand: TypeAlias = (
    Local | Constant | Build | Deref | PartnerArgument | Subterm | Evaluate | Operation | PythonCall
)

# Tests. Their term operands are dereferenced.


class IsConstant(NamedTuple):
    term: Operand
    value: Value


class HasFunctor(NamedTuple):
    term: Operand
    name: str
    arity: int


class Identical(NamedTuple):
    left: Operand
    right: Operand


class Unifiable(NamedTuple):
    left: Operand
    right: Operand


class Compare(NamedTuple):
    """Of two numbers, or of two terms in standard order. The operator is spelt as in both Python and C."""

    operator: str
    left: Operand
    right: Operand
    numeric: bool = True


class TypeTest(NamedTuple):
    name: str
    term: Operand


class PythonTest(NamedTuple):
    call: PythonCall


class Not(NamedTuple):
    test: Test


class AllOf(NamedTuple):
    tests: tuple[Test, ...]


class AnyOf(NamedTuple):
    tests: tuple[Test, ...]


Test: TypeAlias = (
    IsConstant | HasFunctor | Identical | Unifiable | Compare | TypeTest | PythonTest | Not | AllOf | AnyOf
)

# Steps of an occurrence.


class Let(NamedTuple):
    name: str
    value: Operand


class Fresh(NamedTuple):
    name: str


class Require(NamedTuple):
    test: Test


class ReadNumber(NamedTuple):
    """Evaluates a guard's operand. During a deletion, an unbound one fails the step instead of raising."""

    name: str
    term: Local


class Partner(NamedTuple):
    """Loops over the candidates for a head: those that watch one of `variables`, or an index's bucket."""

    head: int
    kind: int
    via: int  # the number of the index
    key: tuple[Operand, ...]
    variables: tuple[Local, ...]
    differs_from: tuple[int, ...]  # heads of the same kind that are matched already
    key_tests: tuple[Let | Require, ...]  # needless for the bucket of a key of integers and atoms


class EarlyGuard(NamedTuple):
    """Comparisons of the guard, tried at once if the terms are all integers. A failed one drops the match."""

    name: str
    outer: tuple[Local, ...]  # known before the innermost loop
    inner: tuple[Local, ...]
    tests: tuple[Compare, ...]
    # After the last partner it stands for these steps, which are left for other terms, and sets their locals.
    fallback: tuple[Step, ...] = ()
    locals: tuple[Let, ...] = ()


class NotInHistory(NamedTuple):
    """Plain constraints are ground and older than any label, so they are active just once.

    A rule with `skips_history` keeps none for heads that are all plain: the youngest alone may fire it.
    """


class PrologGuard(NamedTuple):
    use: int  # the number of the PrologUse
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]


Step: TypeAlias = Let | Fresh | Require | ReadNumber | Partner | EarlyGuard | NotInHistory | PrologGuard

# Statements of a body. A block ends in one of the last six.


class Rely(NamedTuple):
    """The firing also rests on the bindings in these terms."""

    terms: tuple[Local, ...]


class Push(NamedTuple):
    """Schedules the rest of the body, to run once the block's last statement has done all its work."""

    continuation: int
    args: tuple[str, ...]


class Post(NamedTuple):
    kind: int
    args: tuple[Operand, ...]


class Unify(NamedTuple):
    left: Operand
    right: Operand


class PrologGoal(NamedTuple):
    use: int
    inputs: tuple[str, ...]


class Branch(NamedTuple):
    test: Test
    then: Block
    otherwise: Block


class Fail(NamedTuple):
    pass


class Proceed(NamedTuple):
    pass


Statement: TypeAlias = Let | Fresh | Rely | Push | Post | Unify | PrologGoal | Branch | Fail | Proceed
Block: TypeAlias = tuple[Statement, ...]

# A subterm of a rule's heads: which head, which argument, then which argument of that, and so on.
Path: TypeAlias = tuple[int, ...]


class RulePlan(NamedTuple):
    """A rule's body, and what a runtime needs to work out, later, what one of its firings rested on."""

    number: int
    source: Rule
    removed: tuple[int, ...]
    inspected: tuple[Path, ...]  # matched against a constant or a functor
    equated: tuple[tuple[Path, Path], ...]  # hold the same variable of the rule
    reads: tuple[Local, ...]  # read by the guard, or by the body before it changes anything
    reads_late: bool  # the body has a Rely
    retries: bool  # an undone firing may have to fire again although no head is restored or woken
    body: Block
    skips_history: bool = False


class Continuation(NamedTuple):
    rule: int
    parameters: tuple[str, ...]
    body: Block


class Occurrence(NamedTuple):
    rule: RulePlan
    head: int
    steps: tuple[Step, ...]
    stores_first: bool  # otherwise the active constraint is stored only when a body runs that leaves it there
    removes_active: bool
    resumes: bool  # the activation goes on after the body, from a task on the agenda
    stays_in_loop: bool  # the body does nothing, so the activation simply goes on

    @property
    def partners(self) -> list[Partner]:
        return [step for step in self.steps if isinstance(step, Partner)]


class CandidateTest(NamedTuple):
    """What a prefilter does on meeting a constraint of one kind."""

    kind: int
    positions: tuple[int, ...]  # the arguments that it looks at
    # Pairs of its argument and the active constraint's that must be identical, and the bits that this sets.
    cases: tuple[tuple[tuple[tuple[int, int], ...], int], ...]


class Scan(NamedTuple):
    position: int  # of the active constraint's argument whose watch list is read
    tests: tuple[CandidateTest, ...]


class Prefilter(NamedTuple):
    """Sets the bit `1 << n` in `hits` unless occurrence n can have no first partner."""

    occurrences: tuple[int, ...]
    scans: tuple[Scan, ...]


class Opening(NamedTuple):
    """One of a kind's first occurrences, which look at nothing but the active constraint, and remove it.

    It is a shortcut if its body is one equation between arguments and constants. See runtime/sketches.py.
    """

    rule: RulePlan
    steps: tuple[Step, ...]
    sides: tuple[int | Constant, int | Constant] | None  # of a shortcut's equation; an int is an argument


class Kind(NamedTuple):
    """A constraint's name and arity, and how it is run."""

    number: int
    name: str
    arity: int
    occurrences: tuple[Occurrence, ...]
    inspected: tuple[int, ...]  # arguments whose values the activation uses
    watched: tuple[int, ...]  # arguments in which a binding can make a rule apply
    wakes_on_unbinding: bool  # a guard such as var/1 can become true when a binding goes
    prefilter: Prefilter | None
    openings: tuple[Opening, ...] = ()

    @property
    def depth(self) -> int:
        """How many partners a suspended activation may have to remember."""
        return max((len(each.partners) for each in self.occurrences if each.resumes), default=0)

    def is_prefiltered_from(self, start: int) -> bool:
        """Whether the prefilter decides about just the occurrences from this one on."""
        return self.prefilter is not None and self.prefilter.occurrences == tuple(
            range(start, len(self.occurrences))
        )


class Index(NamedTuple):
    kind: int
    positions: tuple[int, ...]


class PrologUse(NamedTuple):
    """A goal that needs a Prolog interpreter."""

    goal: Value
    position: Position
    inputs: tuple[Var, ...]
    outputs: tuple[Var, ...] | None  # for a guard, its own variables


class Plan(NamedTuple):
    program: Program
    kinds: tuple[Kind, ...]
    rules: tuple[RulePlan, ...]
    continuations: tuple[Continuation, ...]
    indexes: tuple[Index, ...]
    prolog_uses: tuple[PrologUse, ...]

    @property
    def has_shortcuts(self) -> bool:
        return any(opening.sides for kind in self.kinds for opening in kind.openings)

    @property
    def wakes_by_kind(self) -> bool:
        """SWI-Prolog's order needs sorting, which would undo what shortcuts gain."""
        has_choice = sum(bool(kind.watched) for kind in self.kinds) > 1
        return has_choice and (bool(self.prolog_uses) or not self.has_shortcuts)
