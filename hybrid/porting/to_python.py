"""A handler as a Python module of rules."""

from __future__ import annotations

from collections import Counter
from typing import Final

from hybrid.embedded.notation import Role
from hybrid.embedded.prolog_layout import marks
from hybrid.language.declarations import listed
from hybrid.language.program import Clause, Declaration, Directive, Program, Rule
from hybrid.language.rules import goals_in, indicator_of
from hybrid.language.terms import Term, Value, Var, is_compound, split_chain, variables_of
from hybrid.porting.comments import as_python, as_python_header
from hybrid.porting.outline import Entry, Item, Unportable, outline_of, terms_of, write_entries
from hybrid.porting.python_layout import WIDTH, Code, Group, call, lines_of, literal, prefixed
from hybrid.porting.python_names import PythonNames
from hybrid.porting.python_terms import Names, PythonTerms

_LONGEST_VARIABLE_LIST: Final = (WIDTH - len(' = variables("")')) // 2


def write_python(program: Program) -> str:
    """Raises PortError, which names each rule and clause that Python cannot read."""
    outline = outline_of(program)
    writer = _Writer([entry.item for entry in outline.entries])
    write_entries(program, outline.entries, writer.add, "Python")
    parts = [
        as_python_header(outline.header),
        writer.import_lines(),
        ["rules = Rules()", *writer.variable_lines()],
        writer.predicate_lines(),
        writer.lines,
        ["handler = rules.handler()"],
        as_python(outline.footer),
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n"


class _Writer:
    def __init__(self, items: list[Item]) -> None:
        self.lines: list[str] = []
        self._undeclared = {(each.name, each.arity): each for each in items if isinstance(each, Declaration)}
        self._constraints = set(self._undeclared)
        heads = (indicator_of(each.head) for each in items if isinstance(each, Clause))
        self._predicates = list(dict.fromkeys(filter(None, heads)))
        functors = [*self._undeclared, *self._predicates]
        arities = Counter(name for name, _ in functors)
        variables = variables_of(*(term for item in items for term in terms_of(item)))
        names = PythonNames()
        self._names = Names(
            variables=names.assign({name: name for name in sorted({each.name for each in variables})}),
            functors=names.assign({(f, n): f if arities[f] == 1 else f"{f}_{n}" for f, n in functors}),
        )
        self._imports = {"Rules"}
        self._variables: set[str] = set()
        self._previous: Item | None = None

    def add(self, entry: Entry) -> None:
        item = entry.item
        if isinstance(item, Clause) and indicator_of(item.head) in self._constraints:
            raise Unportable("belongs to a constraint, which Python's rules do not allow")
        if isinstance(item, Rule) and self._constraints.intersection(map(indicator_of, goals_in(item.guard))):
            raise Unportable("calls a constraint in its guard, which Python's rules do not allow")
        # A type that shares its name with a constraint is not that constraint.
        has_types = isinstance(item, Directive) and is_compound(item.goal, "chr_type", 1)
        terms = PythonTerms(self._names._replace(functors={}) if has_types else self._names)
        if isinstance(item, Declaration):
            lines = [*as_python(entry.comments), *self._declare_up_to({(item.name, item.arity)})]
        else:
            lines = [*as_python(entry.comments), *lines_of(_statement(item, terms))]
            # Prolog lets a rule come before the declaration of its constraints.
            lines[:0] = self._declare_up_to(terms.functors)
        is_apart = entry.starts_paragraph or entry.comments or type(item) is not type(self._previous)
        if lines:
            self.lines += [""] * bool(is_apart and self.lines) + lines
        self._previous = item
        self._imports |= terms.imports
        self._variables |= terms.variables

    def _declare_up_to(self, needed: set[tuple[str, int]]) -> list[str]:
        lines = []
        terms = PythonTerms(self._names._replace(functors={}))
        while any(indicator in self._undeclared for indicator in needed):
            indicator = next(iter(self._undeclared))
            declared = self._undeclared.pop(indicator)
            arguments = [_annotation(each, terms) for each in declared.annotations] or [str(declared.arity)]
            code = call("rules.constraint", literal(declared.name), *arguments)
            lines += lines_of(prefixed(f"{self._names.functors[indicator]} = ", code))
        self._imports |= terms.imports
        self._variables |= terms.variables
        return lines

    def import_lines(self) -> list[str]:
        imports = {*self._imports, "variables"} if self._variables else self._imports
        lines = ["from hybrid import String"] if "String" in imports else []
        return [*lines, f"from hybrid.rules import {', '.join(sorted(imports - {'String'}))}"]

    def predicate_lines(self) -> list[str]:
        return [
            f"{self._names.functors[name, arity]} = rules.predicate({literal(name)}, {arity})"
            for name, arity in self._predicates
        ]

    def variable_lines(self) -> list[str]:
        rows: list[list[str]] = []
        for name in sorted(self._variables):
            if not rows or len(", ".join([*rows[-1], name])) > _LONGEST_VARIABLE_LIST:
                rows.append([])
            rows[-1].append(name)
        lines = []
        for row in rows:
            targets = ", ".join(self._names.variables[name] for name in row)
            lines.append(f"{targets if row[1:] else f'({targets},)'} = variables({literal(' '.join(row))})")
        return lines


def _annotation(annotation: Value, terms: PythonTerms) -> Code:
    if type(annotation) is str:
        return literal(annotation)
    (kind,) = annotation.args
    if type(kind) is str and kind:
        return literal(annotation.name + kind)
    return terms.plain(annotation.name, terms.value(kind))


def _statement(item: Rule | Clause | Directive, terms: PythonTerms) -> Code:
    if isinstance(item, Rule):
        return _rule(item, terms)
    if isinstance(item, Directive):
        return _directive(item.goal, terms)
    name, args = (item.head.name, item.head.args) if type(item.head) is Term else (item.head, ())
    head = terms.compound(name, *map(terms.value, args))
    return call("rules.clause", head, *([] if item.body == "true" else terms.each_goal(item.body, Role.TELL)))


def _rule(rule: Rule, terms: PythonTerms) -> Code:
    fields: dict[str, list[Code]] = {"keep": [], "remove": []}
    for head, mark in zip(rule.heads, marks(rule)[0], strict=True):
        code = terms.compound(head.name, *map(terms.value, head.args))
        if isinstance(mark, Var):
            code = terms.plain("#", code, terms.value(mark))
        if head.passive:
            code = code._replace(closing=code.closing + ".passive()")
        fields["remove" if head.removed else "keep"].append(code)
    for keyword, body, role in (("when", rule.guard, Role.ASK), ("then", rule.body, Role.TELL)):
        fields[keyword] = [] if body == "true" else terms.each_goal(body, role)
    fields["pragma"] = [
        terms.plain(each) if type(each) is str else terms.value(each) for each in rule.pragmas
    ]
    arguments = [
        prefixed(f"{keyword}=", Group("[", codes, "]") if codes[1:] else codes[0])
        for keyword, codes in fields.items()
        if codes
    ]
    return call("rules.rule", *([] if rule.name is None else [literal(rule.name)]), *arguments)


def _directive(goal: Value, terms: PythonTerms) -> Code:
    match indicator_of(goal):
        case ("module", 2):
            exports = [_export(each, terms) for each in listed(goal.args[1])]
            keywords = [Group("exports=[", exports, "]")] if exports else []
            return call("rules.module", literal(goal.args[0]), *keywords)
        case ("op", 3) if all(type(arg) in (int, str) for arg in goal.args):
            return call("rules.operator", *map(literal, goal.args))
        case ("chr_option", 2) if type(goal.args[0]) is str:
            return call("rules.option", *map(terms.value, goal.args))
        case ("chr_type", 1) if is_compound(goal.args[0], "--->", 2):
            name, constructors = goal.args[0].args
            return call("rules.type", *map(terms.value, (name, *split_chain(";", constructors))))
    return call("rules.directive", *terms.each_goal(goal, Role.TELL))


def _export(export: Value, terms: PythonTerms) -> Code:
    if is_compound(export, "/", 2) and type(export.args[0]) is str:
        return literal(f"{export.args[0]}/{export.args[1]}")
    return terms.value(export)
