"""format/1,2,3 and messages."""

from __future__ import annotations

import re
import string
from collections.abc import Iterator
from functools import lru_cache, partial

from hybrid.builtins.arguments import (
    list_parts,
    options_in,
    short_enough,
)
from hybrid.builtins.columns import Columns
from hybrid.builtins.output import Stream
from hybrid.builtins.registry import Call, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.text import character, is_code, strict_text
from hybrid.builtins.writing import (
    canonical,
    plain,
    printed,
    write_to,
    written,
    written_with,
)
from hybrid.language.evaluation import evaluate
from hybrid.language.inspection import deref, resolve
from hybrid.language.numerals import format_integer
from hybrid.language.prolog_errors import GoalError, domain_error, error_wording, formal_error
from hybrid.language.terms import NIL, String, Term, Value, Var, is_compound, make_list
from hybrid.language.transform import Parts, compound_parts, transform

_DIRECTIVE = re.compile(r"([^~]+)|~([0-9]{1,18}|\*|`.|):?(.?)", re.DOTALL)
_WRITERS = {"w": plain, "q": written, "p": printed, "k": canonical, "i": lambda *_: ""}
_ARGUMENT_COUNTS = dict.fromkeys("~nNt|+", 0) | dict.fromkeys("wqpkiascdDIrRefg@", 1) | {"W": 2}
_PLAIN_LETTERS = frozenset("~nwqpads")  # without a number, these need no count of columns
_DEFAULT_COLUMN_WIDTH = 8
_DEFAULT_PRECISION = 6


def _wrong_argument(letter: str, argument: Value) -> GoalError:
    return formal_error("format_argument_type", letter, resolve(argument))


def _grouped(digits: str, size: int, separator: str) -> str:
    first = len(digits) % size or size
    return separator.join(
        [digits[:first], *(digits[at : at + size] for at in range(first, len(digits), size))]
    )


def _in_radix(number: int, radix: int) -> str:
    if not 2 <= radix <= 36:
        raise domain_error("radix", radix)
    digits = []
    while number:
        number, digit = divmod(number, radix)
        digits.append((string.digits + string.ascii_lowercase)[digit])
    return "".join(reversed(digits)) or "0"


def _integer_text(letter: str, count: int | None, argument: Value) -> str:
    if type(number := evaluate(argument)) is not int:
        raise _wrong_argument(letter, number)
    sign, size = "-" * (number < 0), abs(number)
    if letter in "rR":
        digits = _in_radix(size, 8 if count is None else count)
        return sign + (digits.upper() if letter == "R" else digits)
    if letter == "I":
        return sign + _grouped(format_integer(size), count or 3, "_")
    digits = format_integer(size).zfill((count or 0) + 1)
    whole, fraction = (digits[:-count], "." + digits[-count:]) if count else (digits, "")
    return sign + (_grouped(whole, 3, ",") if letter == "D" else whole) + fraction


def _float_text(letter: str, digits: int, argument: Value) -> str:
    number = evaluate(argument)
    if type(number) is int and letter == "f":
        return format_integer(number) + ("." + "0" * digits if digits else "")
    return format(evaluate(Term("float", number)), f".{digits}{letter}")


def _argument_text(session: Session, letter: str, count: int | None, args: list[Value]) -> str:
    if letter in "@p" and is_compound(args[0], "$text", 1):
        return str(deref(args[0].args[0]))
    if letter in _WRITERS:
        return _WRITERS[letter](session, args[0])
    if letter in "dDIrR":
        return _integer_text(letter, count, args[0])
    if letter in "efg":
        return _float_text(letter, _DEFAULT_PRECISION if count is None else count, args[0])
    if letter == "W":
        return written_with(session, args[0], options_in(args[1]))
    if letter == "a" and type(args[0]) in (str, String, int, float):
        return plain(session, args[0])
    if letter == "c" and is_code(args[0]):
        return chr(args[0]) * (1 if count is None else count)
    if letter == "s":
        try:
            return strict_text(args[0])
        except GoalError:
            pass
    raise _wrong_argument(letter, args[0])


def _lay_out(columns: Columns, letter: str, count: int | None) -> None:
    if letter == "n":
        columns.add("\n" * (1 if count is None else count))
    elif letter == "N":
        columns.add("\n" if columns.column else "")
    elif letter == "t":
        columns.fill(" " if count is None else character(count))
    elif letter == "|":
        columns.stop_at(columns.column if count is None else count)
    elif letter == "+":
        columns.stop_at(columns.last_stop + (_DEFAULT_COLUMN_WIDTH if count is None else count))
    else:
        columns.add(letter)


def _directives(text: str, args: list[Value]) -> Iterator[tuple[str, str, int | None, range]]:
    """Plain text, or else a directive's letter, its number and the places of its arguments."""
    used = 0
    for literal, numeral, letter in _DIRECTIVE.findall(text):
        if literal:
            yield literal, "", None, range(0)
            continue
        if letter not in _ARGUMENT_COUNTS:
            raise formal_error("existence_error", "format_character", letter or "\0")
        first = used + (numeral == "*")
        used = first + _ARGUMENT_COUNTS[letter]
        if used > len(args):
            raise formal_error("format", "not enough arguments")
        count = None
        if numeral:
            count = (
                args[first - 1] if numeral == "*" else ord(numeral[1]) if numeral[0] == "`" else int(numeral)
            )
            if type(count) is not int or count < 0:
                raise formal_error("format", "no or negative integer for `*' argument")
            short_enough(count)
        yield "", letter, count, range(first, used)
    if used < len(args):
        raise formal_error("format", "too many arguments")


@lru_cache(maxsize=1024)
def _plain_template(text: str) -> tuple[str, list[tuple[str, str]]] | None:
    """The text in front, then a letter and the text after it for each argument. None if it takes more."""
    texts, letters = [""], []
    for literal, numeral, letter in _DIRECTIVE.findall(text):
        if numeral or not (literal or letter in _PLAIN_LETTERS):
            return None
        if literal or letter in "n~":
            texts[-1] += literal or letter.replace("n", "\n")
        else:
            letters.append(letter)
            texts.append("")
    return texts[0], list(zip(letters, texts[1:], strict=True))


def _emit(session: Session, text: str, args: list[Value], stream: Stream) -> None:
    template = _plain_template(text)
    if template is None or len(template[1]) != len(args):
        return _emit_in_columns(session, text, args, stream)
    done, fields = template
    try:
        for (letter, after), arg in zip(fields, args, strict=False):
            is_plain = letter == "w" or (letter, type(arg)) in (("a", str), ("d", int))
            done += (
                plain(session, arg) if is_plain else _argument_text(session, letter, None, [arg])
            ) + after
    finally:
        stream.write(done)


def _emit_in_columns(session: Session, text: str, args: list[Value], stream: Stream) -> None:
    columns = Columns(stream.column)
    try:
        for literal, letter, count, places in _directives(text, args):
            if literal:
                columns.add(literal)
            elif places:
                columns.add(_argument_text(session, letter, count, args[places.start : places.stop]))
            else:
                _lay_out(columns, letter, count)
    finally:
        stream.write("".join(columns.pieces))


def _has_portray(session: Session) -> bool:
    return ("portray", 1) in session.definitions.static or ("portray", 1) in session.dynamic


@builtin("$join_portrayed", 2)
def _join_portrayed(session: Session, term: Value, result: Value) -> Outcome:
    """The parts that are `'$text'(Text)` are written as they stand, like the names of variables."""

    def parts(node: Value) -> Parts:
        if is_compound(node, "$text", 1):
            return None, Var(str(node.args[0]))
        return compound_parts(node.name, node.args) if type(node) is Term else (None, node)

    return [(result, Term("$text", printed(session, transform(resolve(term), parts))))]


@builtin("format", 3)
def _format(session: Session, target: Value, template: Value, arguments: Value) -> Outcome:
    text = template if type(template) is str else strict_text(template)
    args, tail = list_parts(arguments)
    if tail is not NIL:
        args = [arguments]
    # The goals behind `~@`, and behind `~p` if there is a portray/1, run first. Their text replaces them.
    calling = "@p" if "p" in text and _has_portray(session) else "@"
    for _, letter, _, places in _directives(text, args) if "@" in text or calling != "@" else ():
        if places and letter in calling and not is_compound(args[places[0]], "$text", 1):
            goal = Term("$output_of" if letter == "@" else "$portrayed", args[places[0]], session.fresh())
            args[places[0]] = goal.args[1]
            return Call(Term("$format_after", goal, target, template, make_list(args)))
    return write_to(session, target, partial(_emit, session, text, args))


@builtin("format", 1)
@builtin("format", 2)
def _format_here(session: Session, template: Value, arguments: Value = NIL) -> Outcome:
    return _format(session, "current_output", template, arguments)


@builtin("sformat", 2)
@builtin("sformat", 3)
def _format_string(session: Session, result: Value, template: Value, arguments: Value = NIL) -> Outcome:
    return _format(session, Term("string", result), template, arguments)


@builtin("print", 2)
def _print(session: Session, target: Value, term: Value) -> Outcome:
    if _has_portray(session):
        return _format(session, target, "~p", make_list([term]))
    return write_to(session, target, lambda stream: stream.write(printed(session, term)))


builtin("print", 1)(lambda session, term: _print(session, "current_output", term))
builtin("ansi_format", 3)(lambda session, _, template, arguments: _format_here(session, template, arguments))


@builtin("print_message", 2)
def _print_message(session: Session, kind: Value, message: Value) -> Outcome:
    """As under `swipl -q`, only errors and warnings show."""
    if kind not in ("error", "warning"):
        return True
    errors = session.output.errors
    errors.write("\n" * bool(errors.column) + ("ERROR: " if kind == "error" else "Warning: "))
    if is_compound(message, "format", 2):
        return Call(Term("$format_error_line", *message.args))
    errors.write((error_wording(resolve(message)) or f"Unknown message: {printed(session, message)}") + "\n")
    return True
