"""Writing terms and characters, to a stream or into a term."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from hybrid.builtins.arguments import (
    integer,
    is_set_in,
    list_items,
    list_parts,
    mismatch,
    options_in,
    short_enough,
)
from hybrid.builtins.keys import subterms
from hybrid.builtins.output import Stream
from hybrid.builtins.registry import Equations, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.text import MAKERS, any_text, atomic_text, character
from hybrid.language.cells import Cell
from hybrid.language.dicts import DICT
from hybrid.language.evaluation import evaluate
from hybrid.language.inspection import deref, resolve
from hybrid.language.numerals import format_integer
from hybrid.language.operators import ARGUMENT_PRIORITY, MAX_PRIORITY
from hybrid.language.prolog_errors import (
    domain_error,
    formal_error,
    instantiation_error,
    permission_error,
)
from hybrid.language.terms import CONS, NIL, Function, String, Term, Value, Var, is_compound
from hybrid.language.transform import Parts, compound_parts, transform
from hybrid.language.writer import write_canonical, write_term

_Render = Callable[..., str]  # from the session and the arguments after the stream
_Spell = Callable[[Value], str]  # from an atomic term
_BRIEF_DEPTH, _BRIEF_LENGTH = 6, 10_000
_TIGHT_OPERATORS = frozenset("-+*/:=")


def stream_named(session: Session, alias: Value) -> Stream:
    output = session.output
    if type(alias) is not str:
        raise (
            instantiation_error() if type(alias) is Cell else domain_error("stream_or_alias", resolve(alias))
        )
    if alias in ("user_output", "user"):
        return output.standard
    if alias == "user_error":
        return output.errors
    if alias == "current_output":
        return output.current
    if alias in session.input.streams:
        raise permission_error("output", "stream", alias)
    raise formal_error("existence_error", "stream", alias)


def _check_sink(sink: Value) -> None:
    is_difference_list = is_compound(sink, "codes", 2) or is_compound(sink, "chars", 2)
    if not is_difference_list and not any(is_compound(sink, name, 1) for name in MAKERS):
        raise mismatch("output", sink)


def _filled(sink: Term, buffer: Stream) -> Equations:
    return [(sink.args[0], MAKERS[sink.name]("".join(buffer.pieces), *sink.args[1:]))]


def write_to(session: Session, target: Value, write: Callable[[Stream], object]) -> Outcome:
    """The target is a stream or a sink, such as `atom(A)`."""
    if type(target) is not Term:
        write(stream_named(session, target))
        return True
    _check_sink(target)
    write(buffer := Stream())
    return _filled(target, buffer)


def resolved_for_writing(term: Value) -> Value:
    short_enough(sum(len(str(part)) if type(part) in (str, String) else 1 for part in subterms(term)))
    return term if type(term) is Term and term._ground else resolve(term)


def _variable_name(variable: Var) -> str:
    return f"_{variable.serial}" if type(variable) is Cell else variable.name


def written(session: Session, term: Value, **style: Any) -> str:
    """The text of writeq/1, or as the writer's arguments say."""
    style.setdefault("name_of", _variable_name)
    return write_term(resolved_for_writing(term), session.operators, **style)


def plain(session: Session, term: Value) -> str:
    """The text of write/1."""
    if type(term) is str:
        return term
    text = _briefly(session, term, _unquoted)
    return written(session, term, quoted=False) if text is None else text


def printed(session: Session, term: Value) -> str:
    text = _briefly(session, term, _quoted)
    return written(session, term, unicode_escapes=True) if text is None else text


def _unquoted(atomic: Value) -> str:
    return atomic if type(atomic) is str else write_term(atomic, quoted=False)


def _quoted(atomic: Value) -> str:
    is_word = type(atomic) is str and atomic.isascii() and atomic.isidentifier() and atomic[0].islower()
    return str(atomic) if is_word else write_term(atomic, unicode_escapes=True)


def _briefly(session: Session, term: Value, spell: _Spell, depth: int = _BRIEF_DEPTH) -> str | None:
    """The writer's text for a small term, several times as fast. None for any other term."""
    kind = type(term)
    if kind is int:
        return format_integer(term)
    if kind is not Term:
        return _variable_name(term.eldest or term) if kind is Cell else spell(term)
    name, args = term.name, term.args
    if name == CONS:
        (args, tail), opening, closing = list_parts(term), "[", "]"
        if tail is not NIL:
            return None
    elif name in session.operators or name in ("{}", "$VAR", DICT):
        return _simple_operation(session, name, args, spell) if len(args) == 2 else None
    else:
        opening, closing = spell(name) + "(", ")"
    if not depth:
        return None
    texts, size = [], 0
    for arg in args:
        text = _briefly(session, arg.val if type(arg) is Cell else arg, spell, depth - 1)
        if text is None or (size := size + len(text) + 1) > _BRIEF_LENGTH:
            return None
        texts.append(text)
    return opening + ",".join(texts) + closing


def _simple_operation(session: Session, name: str, operands: Iterable[Value], spell: _Spell) -> str | None:
    """Such as `a-1`, which needs no spaces, and no brackets even as an argument."""
    operator = session.operators.infix.get(name)
    if name not in _TIGHT_OPERATORS or not operator or operator.priority > ARGUMENT_PRIORITY:
        return None
    texts = []
    for operand in map(deref, operands):
        text = (
            format_integer(operand)
            if type(operand) is int
            else spell(operand)
            if type(operand) is str
            else ""
        )
        if not (text.isalnum() and text.isascii()) or text in session.operators:
            return None
        texts.append(text)
    return name.join(texts)


def canonical(_: Session, term: Value) -> str:
    return write_canonical(resolved_for_writing(term))


def written_with(session: Session, term: Value, options: dict[str, Value]) -> str:
    """The text of write_term/2."""
    names = {}
    for binding in list_items(options.get("variable_names", NIL)):
        if not is_compound(binding, "=", 2):
            raise mismatch("variable_assignment", binding)
        if type(variable := resolve(binding.args[1])) is Cell:
            names[variable] = atomic_text(deref(binding.args[0]))
    depth = integer(options.get("max_depth", 0))
    text = written(
        session,
        _abridged(resolved_for_writing(term), depth) if depth > 0 else term,
        quoted=is_set_in(options, "quoted"),
        numbervars=is_set_in(options, "numbervars"),
        ignore_ops=is_set_in(options, "ignore_ops"),
        spaced=options.get("spacing") == "next_argument",
        priority=integer(options.get("priority", MAX_PRIORITY)),
        name_of=lambda variable: names.get(variable) or _variable_name(variable),
    )
    ending = "\n" if is_set_in(options, "nl") else ""
    return text + ("." + (ending or " ") if is_set_in(options, "fullstop") else ending)


def _abridged(term: Value, depth: int) -> Value:
    """The term with `...` for what is too deep. Each item of a list counts as a level."""
    made = []  # `transform` tells nodes apart by identity, so they must stay alive

    def parts(node: tuple[Value, int]) -> Parts:
        part, left = node
        if not left:
            return None, "..."
        if type(part) is not Term:
            return None, part
        children = [(arg, left - 1) for arg in part.args]
        if is_compound(part, CONS, 2):
            children[1] = (part.args[1], 1 if part.args[1] is NIL else left - 1 if left > 2 else 0)
        made.append(children)
        return compound_parts(part.name, children)

    return transform((term, depth), parts)


def _spaces(_: Session, expression: Value) -> str:
    if type(count := evaluate(expression)) is not int:
        raise mismatch("integer_expression", count)
    return " " * short_enough(max(count, 0))


def register_writer(name: str, arity: int, render: _Render) -> None:
    """Registers the predicate, and its form with a stream as an extra first argument."""

    @builtin(name, arity)
    def to_current(session: Session, *args: Value) -> bool:
        session.output.current.write(render(session, *args))
        return True

    @builtin(name, arity + 1)
    def to_stream(session: Session, alias: Value, *args: Value) -> bool:
        stream_named(session, alias).write(render(session, *args))
        return True


register_writer("nl", 0, lambda _: "\n")
register_writer("tab", 1, _spaces)
register_writer("write", 1, plain)
register_writer("writeq", 1, written)
register_writer("write_canonical", 1, canonical)
register_writer("display", 1, lambda session, term: written(session, term, quoted=False, ignore_ops=True))
register_writer(
    "write_term", 2, lambda session, term, options: written_with(session, term, options_in(options))
)
for _name in ("writeln", "write_ln"):
    register_writer(_name, 1, lambda session, term: plain(session, term) + "\n")
for _name in ("put_char", "put_code", "put"):
    register_writer(_name, 1, lambda _, char: character(char))


@builtin("flush_output", 0)
@builtin("flush_output", 1)
@builtin("flush", 0)
@builtin("ttyflush", 0)
def _flush_output(session: Session, alias: Value = "current_output") -> bool:
    stream_named(session, alias).flush()
    return True


builtin("current_output", 1)(lambda session, alias: [(alias, session.output.current.alias)])


@builtin("line_position", 2)
def _line_position(session: Session, alias: Value, column: Value) -> Outcome:
    stream = session.input.streams.get(alias) if type(alias) is str else None
    return [(column, (stream or stream_named(session, alias)).column)]


@builtin("normalize_space", 2)
def _normalize_space(session: Session, target: Value, text: Value) -> Outcome:
    return write_to(session, target, lambda stream: stream.write(" ".join(any_text(text).split())))


@builtin("$begin_capture", 2)
def _begin_capture(session: Session, sink: Value, end: Value) -> Outcome:
    """A failure, an error or a time limit also ends the capture, since each undoes the trail."""
    _check_sink(sink)
    restore = partial(setattr, session.output, "current", session.output.current)
    session.on_backtracking(restore)
    session.output.current = Stream()
    return [(end, Function(restore))]


@builtin("$end_capture", 2)
def _end_capture(session: Session, sink: Value, end: Value) -> Outcome:
    buffer = session.output.current
    end.call()
    return _filled(sink, buffer)
