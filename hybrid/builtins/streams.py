"""Opening, choosing and closing streams. Backtracking undoes none of it."""

from __future__ import annotations

import sys
from collections.abc import Iterator

from hybrid.builtins.arguments import atom, choices, is_set_in, mismatch, options_in
from hybrid.builtins.files import NO_WRITING, contents, located
from hybrid.builtins.input import CODECS, MARKS, InputStream
from hybrid.builtins.registry import Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.text import any_text, strict_text
from hybrid.builtins.writing import stream_named
from hybrid.errors import warn_caller
from hybrid.language.cells import Cell
from hybrid.language.inspection import resolve
from hybrid.language.prolog_errors import domain_error, formal_error, permission_error
from hybrid.language.terms import NIL, Term, Value, make_list

_OUTPUTS = ("user_output", "user_error", "current_output")
_PROPERTIES = "alias mode input output tty file_name end_of_stream eof_action type encoding"


def input_named(session: Session, alias: Value) -> InputStream:
    streams = session.input.streams
    if alias == "current_input":
        return session.input.current
    if type(alias) is str and (stream := streams.get("user_input" if alias == "user" else alias)):
        return stream
    stream_named(session, alias)
    raise permission_error("input", "stream", alias)


def readable(session: Session, alias: Value) -> InputStream:
    """The stream, for a goal that is about to read it."""
    stream, standard = input_named(session, alias), session.input.standard
    if stream is standard:
        if not session.input.permission.has_standard_input:
            advice = 'allow it with `--allow-read -`, or `allow_read=["-"]` in Python'
            raise session.refusal(f"no permission to read standard input: {advice}")
        standard.shows_prompt = not session.output.standard.column
    stream.check_end()
    return stream


def _configure(stream: InputStream, options: dict[str, Value]) -> None:
    kind = atom(options.get("type", "binary" if stream.is_binary else "text"))
    default = ("octet" if kind == "binary" else "utf8") if "type" in options else stream.encoding
    encoding = atom(options.get("encoding", default))
    action = atom(options.get("eof_action", stream.eof_action))
    if kind not in ("text", "binary"):
        raise domain_error("stream_option", Term("type", kind))
    if encoding not in CODECS:
        raise domain_error("encoding", encoding)
    if action not in ("eof_code", "error", "reset"):
        raise domain_error("eof_action", action)
    stream.is_binary, stream.eof_action = kind == "binary", action
    if encoding != stream.encoding or not stream.text:
        stream.decode(encoding)


def opened(session: Session, name: Value, options: dict[str, Value]) -> InputStream:
    """A stream that goals do not know yet."""
    data = contents(session, name)
    is_unicode = atom(options.get("encoding", "utf8")).startswith(("u", "text", "default"))
    if is_set_in(options, "bom") if "bom" in options else is_unicode and options.get("type") != "binary":
        for mark in filter(data.startswith, MARKS):
            data, options = data.removeprefix(mark), options | {"encoding": MARKS[mark]}
            break
    stream = InputStream(session.input.new_handle(), file=strict_text(name))
    stream.data = data
    _configure(stream, options)
    if not stream.is_binary and "\r" in stream.text and "\n" not in stream.text:
        warn_caller(f"{stream.name}: its lines end in CR alone, so it is read as one line")
    return stream


def found_and_opened(session: Session, name: Value, options: dict[str, Value]) -> InputStream | None:
    """The options may also be those of absolute_file_name/3."""
    path = located(session, name, options | {"access": "read"})
    return None if path is None else opened(session, path, options)


def _published(session: Session, stream: InputStream) -> str:
    session.input.streams[stream.handle] = stream
    return stream.handle


@builtin("open", 3)
@builtin("open", 4)
def _open(session: Session, name: Value, mode: Value, handle: Value, given: Value = NIL) -> Outcome:
    if atom(mode) in ("write", "append", "update"):
        raise session.unsupported(NO_WRITING)
    if mode != "read":
        raise domain_error("io_mode", mode)
    if type(handle) is not Cell:
        raise formal_error("uninstantiation_error", resolve(handle))
    options, streams = options_in(given), session.input.streams
    if (alias := options.get("alias")) is not None and (atom(alias) in streams or alias in _OUTPUTS):
        raise permission_error("open", "source_sink", Term("alias", alias))
    stream = opened(session, name, options)
    if alias is not None:
        streams[alias] = stream
    return [(handle, _published(session, stream))]


@builtin("open_string", 2)
def _open_string(session: Session, text: Value, handle: Value) -> Outcome:
    return [(handle, _published(session, InputStream(session.input.new_handle(), any_text(text))))]


@builtin("close", 1)
@builtin("close", 2)
def _close(session: Session, alias: Value, _options: Value = NIL) -> bool:
    if alias not in _OUTPUTS:
        session.input.close(input_named(session, alias))
    return True


@builtin("set_input", 1)
def _set_input(session: Session, alias: Value) -> bool:
    session.input.current = input_named(session, alias)
    return True


@builtin("set_output", 1)
def _set_output(session: Session, alias: Value) -> bool:
    output, stream = session.output, stream_named(session, alias)
    if stream is not output.current and output.current not in (output.standard, output.errors):
        raise session.unsupported("set_output/1 cannot leave with_output_to/2")
    output.current = stream
    return True


@builtin("current_input", 1)
def _current_input(session: Session, alias: Value) -> Outcome:
    current = session.input.current
    return [(alias, current.handle)] if type(alias) is Cell else input_named(session, alias) is current


@builtin("see", 1)
def _see(session: Session, name: Value) -> bool:
    state = session.input
    if type(name) is str and (name in state.streams or name == "user" or name.startswith("<stream>")):
        return _set_input(session, name)
    if type(name) is Term and name.name != "pipe":
        raise mismatch("atom", name)
    if type(name) is Term or strict_text(name) not in state.seen:
        stream = state.seen[strict_text(name)] = opened(session, name, {})
        _published(session, stream)
        state.outer.append(state.current)
    state.current = state.seen[strict_text(name)]
    return True


@builtin("seeing", 1)
def _seeing(session: Session, alias: Value) -> Outcome:
    state = session.input
    return [(alias, "user" if state.current is state.standard else state.current.handle)]


@builtin("seen", 0)
def _seen(session: Session) -> bool:
    state = session.input
    state.close(state.current)
    if state.outer:
        state.current = state.streams.get(state.outer.pop().handle, state.standard)
    return True


@builtin("tell", 1)
def _tell(session: Session, name: Value) -> bool:
    if name != "user" and name not in _OUTPUTS:
        raise session.unsupported(NO_WRITING)
    return _set_output(session, "user_output" if name == "user" else name)


@builtin("telling", 1)
def _telling(session: Session, alias: Value) -> Outcome:
    output = session.output
    return [(alias, "user" if output.current is output.standard else output.current.alias)]


@builtin("told", 0)
def _told(session: Session) -> bool:
    """No file can be open for writing, so there is nothing to close."""
    return session.output.current is not session.output.errors or _set_output(session, "user_output")


@builtin("prompt", 2)
def _prompt(session: Session, old: Value, new: Value) -> Outcome:
    standard = session.input.standard
    before = standard.prompt
    if new is not old:
        standard.prompt = atom(new)
    return [(old, before)]


@builtin("prompt1", 1)
def _prompt1(session: Session, prompt: Value) -> bool:
    session.input.standard.first_prompt = any_text(prompt)
    return True


@builtin("set_stream", 2)
def _set_stream(session: Session, alias: Value, attribute: Value) -> bool:
    options = options_in(make_list([attribute]))
    if options.keys() <= {"buffer", "buffer_size", "tty"} or (alias in _OUTPUTS and "encoding" in options):
        return True  # these are Python's to choose
    if alias in _OUTPUTS or not options.keys() <= {"alias", "type", "encoding", "eof_action"}:
        raise session.unsupported(f"set_stream/2 cannot set {attribute.name} here")
    stream = input_named(session, alias)
    _configure(stream, options)
    if "alias" in options:
        session.input.streams[atom(options["alias"])] = stream
    return True


def _properties(session: Session, handle: Value) -> Iterator[Value]:
    if handle in _OUTPUTS:
        yield from (Term("mode", "append"), "output", Term("alias", handle))
        return
    state, stream = session.input, input_named(session, handle)
    if stream.file:
        yield Term("file_name", stream.file)
    yield from (Term("mode", "read"), "input")
    for alias, each in [*state.streams.items()]:
        if each is stream and not alias.startswith("<stream>"):
            yield Term("alias", alias)
    has_more = stream is state.standard or stream.peek(1)
    yield Term("end_of_stream", "past" if stream.is_past_end else "not" if has_more else "at")
    yield Term("eof_action", stream.eof_action)
    yield Term("type", "binary" if stream.is_binary else "text")
    yield Term("encoding", stream.encoding)
    if stream is state.standard and sys.stdin and sys.stdin.isatty():
        yield Term("tty", "true")


@builtin("stream_property", 2)
def _stream_property(session: Session, alias: Value, wanted: Value) -> Outcome:
    name = wanted.name if type(wanted) is Term else None if type(wanted) is Cell else atom(wanted)
    if name and name not in _PROPERTIES.split():
        raise session.unsupported(f"stream_property/2 does not know {name} here")
    handles = dict.fromkeys([*(each.handle for each in session.input.streams.values()), *_OUTPUTS[:2]])
    answers = [
        [(alias, handle), (wanted, each)]
        for handle in (handles if type(alias) is Cell else [alias])
        for each in _properties(session, handle)
        if name in (None, getattr(each, "name", each))
    ]
    return choices(iter(answers))


builtin("line_count", 2)(lambda session, alias, line: [(line, input_named(session, alias).line)])
builtin("character_count", 2)(lambda session, alias, count: [(count, input_named(session, alias).characters)])
