"""From a grammar rule, `Head --> Body`, to the clause it stands for."""

from __future__ import annotations

from hybrid.language.reader import Sentence
from hybrid.language.terms import CONS, NIL, String, Term, Value, Var, is_compound, make_list, split_list


def translate_grammar_rule(sentence: Sentence) -> tuple[Value, Value]:
    """The head and the body of the clause."""
    head, body = sentence.term.args
    translator = _Translator(sentence)
    start, end = translator.fresh(), translator.fresh()
    if is_compound(head, ",", 2):
        head, pushback = head.args
        rest = translator.fresh()
        goal = Term(",", translator.body(body, start, rest), translator.terminals(pushback, end, rest))
    else:
        goal = translator.body(body, start, end)
    return translator.nonterminal(head, start, end), goal


class _Translator:
    def __init__(self, sentence: Sentence) -> None:
        self._sentence = sentence
        self._names = sentence.unused_names("S")

    def fresh(self) -> Var:
        return Var(next(self._names))

    def body(self, body: Value, start: Var, end: Var) -> Value:
        # Parts are visited parents first, and built in the opposite order, so that nothing recurses.
        visited: list[tuple[Value, Var, Var, int]] = []
        todo = [(body, start, end)]
        while todo:
            part, start, end = todo.pop()
            children = self._children(part, start, end)
            visited.append((part, start, end, len(children)))
            todo.extend(children)
        built: list[Value] = []
        for part, start, end, child_count in reversed(visited):
            if child_count == 2:
                built[-2:] = [Term(";" if part.name == "|" else part.name, *built[-2:])]
            elif child_count == 1:
                built[-1] = Term(",", Term("\\+", built[-1]), Term("=", end, start))
            else:
                built.append(self._leaf(part, start, end))
        return built[0]

    def _children(self, part: Value, start: Var, end: Var) -> list[tuple[Value, Var, Var]]:
        if is_compound(part, "\\+", 1):
            return [(part.args[0], start, Var())]
        if any(is_compound(part, name, 2) for name in (",", "->", "*->")):
            middle = self.fresh()
            return [(part.args[0], start, middle), (part.args[1], middle, end)]
        if is_compound(part, ";", 2) or is_compound(part, "|", 2):
            return [(branch, start, end) for branch in part.args]
        return []

    def _leaf(self, part: Value, start: Var, end: Var) -> Value:
        if isinstance(part, Var):
            return Term("phrase", part, start, end)
        if part is NIL or type(part) is String or is_compound(part, CONS, 2):
            return self.terminals(part, start, end)
        if part == "{}":
            return Term("=", end, start)
        if part == "!" or is_compound(part, "{}", 1):
            return Term(",", part if part == "!" else part.args[0], Term("=", end, start))
        if is_compound(part, ":", 2):
            return Term(":", part.args[0], self.nonterminal(part.args[1], start, end))
        return self.nonterminal(part, start, end)

    def terminals(self, part: Value, start: Var, end: Var) -> Value:
        items, tail = (list(map(ord, part.text)), NIL) if type(part) is String else split_list(part)
        if tail is not NIL:
            raise self._sentence.error(tail, "expected a proper list of terminals in this grammar rule")
        return Term("=", start, make_list(items, end))

    def nonterminal(self, part: Value, start: Var, end: Var) -> Value:
        if type(part) is str:
            return Term(part, start, end)
        if type(part) is not Term:
            raise self._sentence.error(part, "expected an atom or a compound as a nonterminal")
        return Term(part.name, *part.args, start, end)
