"""Expands functional notation on dicts: `p(D.key)` becomes `'.'(D, key, V1), p(V1)`."""

from __future__ import annotations

from hybrid.language import meta_predicates as meta
from hybrid.language.dicts import DOT, FUNCTIONS
from hybrid.language.modules import Modules, Predicate
from hybrid.language.reader import Sentence
from hybrid.language.rules import indicator_of
from hybrid.language.source import SourceLimitError, UnsupportedError
from hybrid.language.terms import Term, Value, Var, conjunction, is_compound, make_list
from hybrid.language.transform import Parts, compound_parts, transform


def without_functions(sentence: Sentence, term: Value, evaluations: list[Term]) -> Value:
    """The term with a new variable for each function. The goals that bind those are appended."""
    names = sentence.unused_names("V")

    def evaluated(args: list[Value]) -> Var:
        result = Var(next(names))
        sentence.variables[result.name] = result
        evaluations.append(Term(DOT, *args, result))
        return result

    def parts(node: Value) -> Parts:
        if not is_compound(node, DOT, 2):
            return compound_parts(node.name, node.args) if type(node) is Term else (None, node)
        if type(node.args[1]) is Term and indicator_of(node.args[1]) not in (*FUNCTIONS, (DOT, 2)):
            cause = "user-defined functions on dicts are not supported; if this is a full stop, add a space"
            raise sentence.error(node, cause, UnsupportedError)
        return evaluated, node.args

    before = len(evaluations)
    replaced = transform(term, parts)
    return replaced if len(evaluations) > before else term  # errors find a term by its identity


def check_no_functions(sentence: Sentence, heads: list[Value]) -> None:
    """SWI-Prolog loads such a rule, but raises an error when it tries it."""
    for head in heads:
        if without_functions(sentence, head, []) is not head:
            raise sentence.error(
                head, "a rule's head cannot evaluate a dict's key; do that in the guard", UnsupportedError
            )


def expand_functions(sentence: Sentence, body: Value, modules: Modules, module: str) -> Value:
    """Each function is evaluated just before the innermost goal that it stands in."""
    if not sentence.has_functions:
        return body
    try:
        return _Expander(sentence, modules).goal(body, module)
    except RecursionError:
        raise sentence.error(body, "this is nested too deeply to expand", SourceLimitError) from None


class _Expander:
    def __init__(self, sentence: Sentence, modules: Modules) -> None:
        self._sentence = sentence
        self._modules = modules

    def goal(self, goal: Value, module: str) -> Value:
        lefts = []
        while indicator_of(goal) in meta.CONTROL:
            lefts.append((goal.name, [self.goal(each, module) for each in goal.args[:-1]]))
            goal = goal.args[-1]
        evaluations: list[Term] = []
        plain = self._call(goal, 0, module, evaluations)
        goal = conjunction([*evaluations, Term("call", plain) if is_compound(goal, DOT, 2) else plain])
        for name, left in reversed(lefts):
            goal = Term(name, *left, goal)
        return goal

    def _call(self, goal: Value, extra: int, module: str, evaluations: list[Term]) -> Value:
        """A goal that is called with `extra` more arguments. Its own goals are expanded where they stand."""
        if type(goal) is not Term:
            return goal
        if is_compound(goal, ":", 2) and type(goal.args[0]) is str and not extra:
            return Term(":", goal.args[0], self.goal(goal.args[1], goal.args[0]))
        kinds = self._kinds(goal, extra, module) if not extra or goal.name == ">>" else ()
        if not kinds:
            return without_functions(self._sentence, goal, evaluations)
        args = list(goal.args)
        for at, arg in enumerate(args):
            kind = kinds[at] if at < len(kinds) else meta.PLAIN
            if kind == 0:
                args[at] = self.goal(arg, module)
            elif kind == meta.QUANTIFIED:
                args[at] = self._quantified(arg, module)
            elif type(kind) is int:
                args[at] = self._call(arg, kind, module, evaluations)
            else:
                args[at] = without_functions(self._sentence, arg, evaluations)
        return Term(goal.name, *args)

    def _kinds(self, goal: Term, extra: int, module: str) -> meta.Kinds | None:
        own = self._modules.visible(Predicate(module, goal.name, len(goal.args) + extra))
        if own is None:
            return meta.kinds_of(goal.name, goal.args, extra)
        # Of the handler's own meta-arguments, only a control construct is sure to be a whole goal.
        marks = zip(goal.args, self._modules.meta_arguments.get(own, ()), strict=False)
        return tuple(
            0 if is_meta and indicator_of(arg) in meta.CONTROL else meta.PLAIN for arg, is_meta in marks
        )

    def _quantified(self, goal: Value, module: str) -> Value:
        """bagof/3 must not group its answers by the new variables."""
        if is_compound(goal, "^", 2):
            return Term("^", goal.args[0], self._quantified(goal.args[1], module))
        before = len(self._sentence.variables)
        expanded = self.goal(goal, module)
        added = list(self._sentence.variables.values())[before:]
        return Term("^", make_list(added), expanded) if added else goal
