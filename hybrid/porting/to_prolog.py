"""A handler as one Prolog file that SWI-Prolog loads without warnings."""

from __future__ import annotations

from itertools import groupby
from typing import Final

from hybrid.embedded.prolog_layout import INDENT, WIDTH, PrologLayout, head_term, marks
from hybrid.language.characters import is_symbol
from hybrid.language.declarations import listed, unqualified
from hybrid.language.files import library_name, loaded_by
from hybrid.language.operators import (
    ARGUMENT_PRIORITY,
    CHR_OPERATORS,
    MAX_PRIORITY,
    Operator,
    checked_operator,
    library_operators,
)
from hybrid.language.program import Clause, Declaration, Directive, Program, Rule
from hybrid.language.rules import indicator_of
from hybrid.language.terms import Term, Value, conjuncts, is_compound
from hybrid.language.writer import write_term
from hybrid.porting.comments import add_python_comments, as_prolog
from hybrid.porting.libraries import without_clashing_imports
from hybrid.porting.outline import Entry, Item, outline_of, terms_of, write_entries
from hybrid.porting.singletons import QuietNames

_DECLARE: Final = ":- chr_constraint "


def write_prolog(program: Program) -> str:
    """Raises PortError, which names each rule and clause that calls a Python function."""
    outline = outline_of(program)
    if program.file.lower().endswith(".py") and program.sources:
        add_python_comments(outline, *program.sources[0])
    writer = _Writer(program)
    entries = sorted(outline.entries, key=lambda entry: _section(entry.item))
    write_entries(program, entries, writer.add, "Prolog")
    prelude = [":- use_module(library(chr))."]
    if writer.has_decided_test:
        prelude.append(":- style_check(-no_effect).")
    prelude += [f":- discontiguous({write_term(Term('/', *each))})." for each in _scattered(entries)]
    parts = [as_prolog(outline.header), [*writer.module, *prelude], writer.lines, as_prolog(outline.footer)]
    text = "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n"
    return text if text.isascii() else f":- encoding(utf8).\n{text}"


def _section(item: Item) -> int:
    """The module comes first. A new reading of quotes comes last, where it cannot change our strings."""
    goals = [unqualified(goal) for goal in conjuncts(item.goal)] if isinstance(item, Directive) else []
    if any(is_compound(goal, "module", 2) for goal in goals):
        return -1
    return any(is_compound(goal, "set_prolog_flag", 2) and goal.args[0] == "double_quotes" for goal in goals)


def _scattered(entries: list[Entry]) -> list[tuple[str, int]]:
    """The predicates whose clauses are not together."""
    heads = (indicator_of(entry.item.head) for entry in entries if isinstance(entry.item, Clause))
    runs: dict[tuple[str, int], int] = {}
    for indicator, _ in groupby(filter(None, heads)):
        runs[indicator] = runs.get(indicator, 0) + 1
    return [indicator for indicator, count in runs.items() if count > 1]


class _Writer:
    def __init__(self, program: Program) -> None:
        predicates = filter(None, (indicator_of(each.head) for each in program.clauses))
        self._defined = dict.fromkeys(
            [*((each.name, each.arity) for each in program.constraints), *predicates]
        )
        self.module: list[str] = []
        self.lines: list[str] = []
        self.has_decided_test = False
        self._operators = CHR_OPERATORS
        self._previous: Item | None = None

    def add(self, entry: Entry) -> None:
        item, previous = entry.item, self._previous
        text = self._text(item)
        text += " ." if is_symbol(text[-1]) else "."
        if isinstance(item, Directive):
            self._operators = self._operators.extended(_operators_from(item.goal))
        if _section(item) < 0:
            self.module += [*as_prolog(entry.comments), text]
            return
        self._previous = item
        is_apart = entry.starts_paragraph or entry.comments or type(item) is not type(previous)
        if is_apart and self.lines:
            self.lines.append("")
        if isinstance(item, Declaration) and not is_apart:
            last, text = self.lines.pop()[:-1].rstrip() + ",", text.removeprefix(_DECLARE)
            self.lines += [f"{last} {text}"] if len(last + text) < WIDTH else [last, INDENT + text]
        else:
            self.lines += [*as_prolog(entry.comments), text]

    def _text(self, item: Item) -> str:
        names = QuietNames(*_scope(item))
        layout = PrologLayout(self._operators, names.name_of)
        match item:
            case Rule():
                return layout.rule(item)
            case Clause():
                self.has_decided_test |= names.has_decided_test()
                return layout.clause(item)
            case Directive():
                return ":- " + layout.term(
                    without_clashing_imports(item.goal, self._defined), MAX_PRIORITY - 1
                )
        if not item.annotations:
            return _DECLARE + layout.term(Term("/", item.name, item.arity), ARGUMENT_PRIORITY)
        modes = (write_term(each, self._operators, spaced=True) for each in item.annotations)
        return f"{_DECLARE}{write_term(item.name)}({', '.join(modes)})"


def _scope(item: Item) -> list[Value]:
    """All in which the item's variables are written, in the order in which it runs."""
    if not isinstance(item, Rule):
        return terms_of(item)
    identifiers, pragmas = marks(item)
    return [*map(head_term, item.heads), *identifiers, item.guard, item.body, *pragmas]


def _operators_from(directive: Value) -> list[Operator]:
    operators = []
    for goal in map(unqualified, conjuncts(directive)):
        parts = [goal]
        if is_compound(goal, "module", 2):
            parts = listed(goal.args[1])
        elif loaded := loaded_by(goal):
            parts = loaded
        for part in parts:
            if is_compound(part, "op", 3):
                priority, kind, names = part.args
                operators += [
                    checked_operator(priority, kind, unqualified(name)) for name in listed(unqualified(names))
                ]
            elif is_compound(part, "library", 1) and is_compound(goal, "use_module", 1):
                # Other ways of loading may leave these out, and terms written without them read anyway.
                operators += library_operators(library_name(part))
    return operators
