"""The plan: what both emitters print. All analysis is done by the time one exists.

A constraint's activation tries its occurrences in order. An occurrence is a straight list of steps, in which
each Partner opens a loop and a failed step moves on to the next candidate. Reaching the end fires the rule.

Two orders make the engines agree whatever their data structures: partners are tried newest first, and a
binding wakes constraints oldest first, with `Plan.wakes_by_kind` one kind after another.

In an activation the locals `a0, a1...` are the active constraint's arguments and `v0, v1...` their values.
The examples below write a Local by its name alone, and leave out the fields that do not matter.
"""

from __future__ import annotations

from collections.abc import Iterator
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
    name: str  # Prolog's, or the following
    term: Operand


HAS_NO_VARIABLE = "has_no_variable"  # not even a bound one, so no deletion can change the term


class IsSubsumed(NamedTuple):
    """The store has a constraint that would remove this one at once. It notes that it has absorbed one."""

    kind: int  # which has a Subsumption
    args: tuple[Operand, ...]


class IsAwaited(NamedTuple):
    """The term lacks a value that a deletion took. A guard that needs it then fails, and does not raise."""

    term: Operand


class PythonTest(NamedTuple):
    call: PythonCall


class Not(NamedTuple):
    test: Test


class AllOf(NamedTuple):
    tests: tuple[Test, ...]


class AnyOf(NamedTuple):
    tests: tuple[Test, ...]


_TestOfTerms: TypeAlias = IsConstant | HasFunctor | Identical | Unifiable | Compare | TypeTest
Test: TypeAlias = _TestOfTerms | IsSubsumed | IsAwaited | PythonTest | Not | AllOf | AnyOf

# Steps of an occurrence.


class Let(NamedTuple):
    name: str
    value: Operand


class Fresh(NamedTuple):
    name: str


class Require(NamedTuple):
    test: Test


class ReadNumber(NamedTuple):
    """Evaluates a guard's operand. One that IsAwaited fails the step instead of raising."""

    name: str
    term: Local


class Partner(NamedTuple):
    """Loops over the candidates for a head: those that watch one of `variables`, or an index's bucket.

    In `leq(X, Y), leq(Y, Z) ==> ...` with the first head active, the second is found by Y, which is `v1`:

        Partner(head=1, key=(v1,), variables=(v1,), differs_from=(0,))
    """

    head: int  # its position in the rule
    kind: int
    via: int  # the number of the index
    key: tuple[Operand, ...]  # for that index
    variables: tuple[Local, ...]  # the values that it shares with the heads matched so far
    differs_from: tuple[int, ...]  # heads of the same kind that are matched already
    key_tests: tuple[Let | Require, ...]  # needless for the bucket of a key of integers and atoms


class EarlyGuard(NamedTuple):
    """The comparisons that a guard starts with, tried as soon as their terms are known, if all are integers.

    One that fails drops the match before more partners are sought. In `prime(I) \\ prime(J) <=> J mod I =:= 0
    | true` with J active, the type of J is tested once, outside the loop over I:

        EarlyGuard(outer=(j,), inner=(i,), tests=(Compare("==", Operation("mod", (j, i)), Constant(0)),))
    """

    name: str  # of a local that tells whether the outer terms are integers
    outer: tuple[Local, ...]  # known before the innermost loop
    inner: tuple[Local, ...]  # found by that loop
    tests: tuple[Compare, ...]
    # After the last partner it replaces the start of the guard:
    fallback: tuple[Step, ...] = ()  # that start, for terms that are not integers
    locals: tuple[Let, ...] = ()  # what that start would have set, for those that are


class NotInHistory(NamedTuple):
    """A propagation rule must not fire twice on the same constraints, so it asks the propagation history.

    A constraint that is ground and older than any label is never woken. If all heads are such, it is enough
    to fire only when the newest is active, and a rule with `skips_history` then stores no history.

    An absorbed firing leaves no history. So that it is not tried twice, a rule that `is_rederivable` takes
    only older partners until the active constraint has been woken.
    """


class PrologGuard(NamedTuple):
    """Asks the interpreter for the rest of the guard."""

    use: int  # the number of the PrologUse
    inputs: tuple[str, ...]  # the locals that it is given
    outputs: tuple[str, ...]  # those that it sets
    can_be_blocked: bool  # by a constraint that it finds, so deleting that must make it run again


class UnlessBinding(NamedTuple):
    """A test within a BindingGuard."""

    test: Test
    might_bind: Test  # if the test fails and this holds, Prolog decides


class BindingGuard(NamedTuple):
    """The end of a guard that may bind variables of the heads, as in an argument declared `+`.

    Those nearly always have their values, and `steps` then decide. Otherwise Prolog runs the whole guard, and
    gives the equation with which the body must begin. For `size(_, N) <=> N = 0 | ...`:

        BindingGuard(steps=(UnlessBinding(IsConstant(n, 0), TypeTest("var", n)),), otherwise=PrologGuard(...))
    """

    steps: tuple[Step, ...]
    otherwise: PrologGuard
    bindings: str  # the local for that equation: an output of `otherwise`, or else []
    unused: tuple[str, ...]  # locals that only `steps` give a value


class NotAbsorbed(NamedTuple):
    """Skips a firing whose one result would be removed at once, and counts two firings. See Subsumption.

    It sets the local `absorbs_repeat` if the result would absorb a repeat, so that no history is needed.
    """

    locals: tuple[Let, ...]  # the start of the body, which computes the result
    is_fixed: Test  # no deletion can change what the rule reads
    result: IsSubsumed


_StepOfGuard: TypeAlias = ReadNumber | EarlyGuard | PrologGuard | UnlessBinding | BindingGuard
Step: TypeAlias = Let | Fresh | Require | Partner | NotInHistory | NotAbsorbed | _StepOfGuard


def nodes(*roots: object) -> Iterator[object]:
    """These parts of a plan and all their parts, each before its own."""
    todo = list(reversed(roots))
    while todo:
        yield (node := todo.pop())
        todo += reversed(node) if isinstance(node, tuple) else ()


def asks_prolog(*steps: Step) -> bool:
    """Whether they do so even if they bind nothing. Only then can they look at the store or have effects."""
    return any(
        asks_prolog(*step.steps) if isinstance(step, BindingGuard) else isinstance(step, PrologGuard)
        for step in steps
    )


# Statements of a body. A block ends in one of the last six.


class Rely(NamedTuple):
    """The firing also rests on the bindings in these terms."""

    terms: tuple[Local, ...]


class Push(NamedTuple):
    """Schedules the rest of the body, to run once the block's last statement has done all its work."""

    continuation: int  # its number in the plan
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
    """A rule's body, and what an engine needs to work out, later, what one of its firings rested on.

    For `a(f(X), Y), b(X) <=> Y > 0 | b(X), Y = 1`:

        RulePlan(
            removed=(0, 1),
            inspected=((0, 0),),               # the argument that must be f(_)
            equated=(((0, 0, 0), (1, 0)),),    # the two places of X
            reads=(y,),
            body=(Push(0, ("y",)), Post(b, (x,))),
        )
    """

    number: int
    source: Rule
    removed: tuple[int, ...]  # the positions of its removed heads
    inspected: tuple[Path, ...]  # matched against a constant or a functor
    equated: tuple[tuple[Path, Path], ...]  # hold the same variable of the rule
    reads: tuple[Local, ...]  # read by the guard, or by the body before it changes anything
    reads_late: bool  # the body has a Rely
    retries: bool  # an undone firing may have to fire again although no head is restored or woken
    body: Block  # up to its first constraint or equation
    skips_history: bool = False  # see NotInHistory
    shallow_reads: int = 0  # of the first so many `reads`, only the top is read
    subsumes: bool = False  # it is one of the rules of a Subsumption
    is_rederivable: bool = False  # its firings can be absorbed


class Continuation(NamedTuple):
    """The rest of a body, as a task of its own.

    For the body `b(X), Y = 1` it is what follows `b(X)`:

        Continuation(parameters=("y",), body=(Unify(y, Constant(1)),))
    """

    rule: int
    parameters: tuple[str, ...]  # the locals that it still needs
    body: Block


NO_HEAD = -1  # for a rederivation, in which every head is a partner


class Occurrence(NamedTuple):
    """One head of one rule, as the active constraint tries it.

    For the first head of `leq(X, Y), leq(Y, Z) ==> leq(X, Z)`:

        Occurrence(
            head=0,
            steps=(Partner(head=1), NotInHistory(), Let("x", a0), Let("z", PartnerArgument(1, 1))),
            resumes=True,
        )
    """

    rule: RulePlan
    head: int  # its position in the rule, or NO_HEAD
    steps: tuple[Step, ...]
    stores_first: bool  # otherwise the active constraint is stored only when a body runs that leaves it there
    removes_active: bool
    resumes: bool  # the activation goes on after the body, from a task on the agenda
    stays_in_loop: bool  # the body does nothing, so the activation simply goes on

    @property
    def partners(self) -> list[Partner]:
        return [step for step in self.steps if isinstance(step, Partner)]


class CandidateTest(NamedTuple):
    """Tells for which occurrences a constraint of one kind could be the first partner.

    With `or(X, Y, Z)` active, `neg(X, Y)` is a partner for occurrence 0 and `neg(Y, X)` for occurrence 1:

        CandidateTest(neg, positions=(0, 1), cases=((((0, 0), (1, 1)), 0b01), (((0, 1), (1, 0)), 0b10)))
    """

    kind: int
    positions: tuple[int, ...]  # the arguments that it looks at
    # Pairs of its argument and the active constraint's that must be identical, and the bits that this sets.
    cases: tuple[tuple[tuple[tuple[int, int], ...], int], ...]


class Scan(NamedTuple):
    """One pass over a watch list."""

    position: int  # of the active constraint's argument whose watch list is read
    tests: tuple[CandidateTest, ...]  # one for each kind that may be a partner


class Prefilter(NamedTuple):
    """The partner prefilter: a few scans rule out many occurrences, each of which would need a join.

    It sets the bit `1 << n` in `hits` unless occurrence n can have no first partner. If the partners of
    three occurrences all share the active constraint's first argument, one scan serves them all:

        Prefilter(occurrences=(0, 1, 2), scans=(Scan(position=0),))
    """

    occurrences: tuple[int, ...]  # those that it decides about
    scans: tuple[Scan, ...]


# Of an equation: the position of an argument of the head, or a constant.
Side: TypeAlias = int | Constant


class DirectFiring(NamedTuple):
    """One of a kind's first occurrences, if its rule has just this head, removes it, and has no guard.

    A search tries these without an activation. If the body is one equation between arguments and constants,
    it also fires them so, and defers their records: see python_engine/direct_firing.py.
    For `or(0, X, Y) <=> Y = X`:

        DirectFiring(steps=(Require(IsConstant(v0, 0)),), sides=(2, 1))
    """

    rule: RulePlan
    steps: tuple[Step, ...]  # that match the head
    sides: tuple[Side, Side] | None  # of the equation; None for any other body, which needs an activation


class Subsumption(NamedTuple):
    """How a kind drops duplicates, or all but the best, if its first rules do that and no other removes it.

    Under `path(X, Y, A) \\ path(X, Y, B) <=> A =< B | true`, most firings of
    `edge(X, Y, A), path(Y, Z, B) ==> C is A + B, path(X, Z, C)` post a path that is removed at once. Such a
    firing is *absorbed* by the path that is kept: it is skipped, and leaves no record and no history.

    If a deletion takes a constraint that has absorbed one, the rules are joined again from its key. That is
    Delete/Rederive (Gupta, Mumick and Subrahmanian 1993). The join is the activation of a hidden kind, whose
    constraint has the lost one's arguments and is in no table. It has an occurrence for each such rule.

    The tests speak of a new constraint `a0, a1...` and a stored one `p0`, with arguments as they were posted.
    """

    via: int  # the number of the index on the key
    key: tuple[Operand, ...]
    fits_new: Test  # it has no variable, and numbers where they are compared
    fits_kept: Test  # likewise. Any other is left to the rules themselves
    holds: Test  # some rule keeps `p0` and removes the new one. This is transitive
    absorbs_itself: Test  # `holds`, if `p0` is a duplicate of the new one. Not so for `<`, or for NaN
    rederivation: int  # the number of the hidden kind


class Kind(NamedTuple):
    """A constraint's name and arity, and how it is run.

    If the only rule is `leq(X, Y), leq(Y, Z) ==> leq(X, Z)`, leq/2 has an occurrence for each head. Y stands
    in either argument, so both matter:

        Kind(name="leq", arity=2, inspected=(0, 1), watched=(0, 1))
    """

    number: int  # in the order of declaration. Hidden kinds come last
    name: str
    arity: int
    occurrences: tuple[Occurrence, ...]  # in the order in which they are tried
    inspected: tuple[int, ...]  # arguments whose values the activation uses
    watched: tuple[int, ...]  # arguments in which a binding can make a rule apply
    wakes_on_unbinding: bool  # a guard such as var/1 can become true when a binding goes
    prefilter: Prefilter | None
    direct_firings: tuple[DirectFiring, ...] = ()  # one for each of its first occurrences that qualify
    depth: int = 0  # how many partners a suspended activation may have to remember
    subsumption: Subsumption | None = None  # if it can absorb the firings of some rule

    @property
    def notes_wakes(self) -> bool:
        """Whether NotInHistory asks if it has been woken."""
        return any(each.rule.is_rederivable for each in self.occurrences)

    def is_prefiltered_from(self, start: int) -> bool:
        """Whether the prefilter decides about just the occurrences from this one on."""
        return self.prefilter is not None and self.prefilter.occurrences == tuple(
            range(start, len(self.occurrences))
        )


class Index(NamedTuple):
    """A hash index. `Index(leq, (0,))` finds the constraints `leq(Y, _)` for a given Y."""

    kind: int
    positions: tuple[int, ...]  # the arguments that make up its key


class PrologUse(NamedTuple):
    """A goal that needs a Prolog interpreter.

    For the guard of `a(L) <=> member(Y, L) | ...`:

        PrologUse(goal=member(Y, L), inputs=(L,), outputs=(Y,))
    """

    goal: Value
    position: Position  # of its rule
    inputs: tuple[Var, ...]  # the variables that the rule's code hands over
    outputs: tuple[Var, ...] | None  # for a guard, its own variables; None in a body


class Plan(NamedTuple):
    """A whole handler. Its parts refer to each other by their positions in these tuples."""

    program: Program
    kinds: tuple[Kind, ...]
    rules: tuple[RulePlan, ...]
    continuations: tuple[Continuation, ...]
    indexes: tuple[Index, ...]
    prolog_uses: tuple[PrologUse, ...]
    kind_numbers: dict[tuple[str, int], int]  # of the declared kinds, by name and arity
    uses_prolog: bool  # it has a PrologUse, or had one before a helper was inlined
    calls_prolog: bool  # likewise, but the fallback of a BindingGuard does not count

    @property
    def declared_kinds(self) -> tuple[Kind, ...]:
        return self.kinds[: len(self.kind_numbers)]

    def bodies(self) -> list[Block]:
        return [each.body for each in self.rules] + [each.body for each in self.continuations]

    def bodies_of(self, rule: RulePlan) -> list[Block]:
        return [rule.body, *(each.body for each in self.continuations if each.rule == rule.number)]

    def code(self) -> Iterator[object]:
        """Every step and statement, with all their parts."""
        steps = (each.steps for kind in self.kinds for each in kind.occurrences)
        return nodes(*steps, *self.bodies())

    @property
    def has_direct_firings(self) -> bool:
        return any(firing.sides for kind in self.kinds for firing in kind.direct_firings)

    @property
    def wakes_by_kind(self) -> bool:
        """SWI-Prolog's order needs sorting, which would undo what direct firing gains."""
        has_choice = sum(bool(kind.watched) for kind in self.kinds) > 1
        return has_choice and (self.calls_prolog or not self.has_direct_firings)
