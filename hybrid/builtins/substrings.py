"""Joining and splitting text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from hybrid.builtins.arguments import (
    choices,
    few_enough,
    list_items,
    list_parts,
    mismatch,
    natural_if_bound,
    short_enough,
)
from hybrid.builtins.registry import Builtin, Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.text import any_text, atomic_text, strict_text
from hybrid.language.cells import Cell
from hybrid.language.prolog_errors import domain_error, instantiation_error
from hybrid.language.terms import NIL, String, Value, make_list

_Make = Callable[[str], Value]


def _joined(texts: Sequence[str], separator: str = "") -> str:
    short_enough(sum(map(len, texts)) + len(separator) * len(texts))
    return separator.join(texts)


def _list_of(texts: Sequence[str], make: _Make) -> Value:
    few_enough(len(texts))
    return make_list(map(make, texts))


def _concatenation(make: _Make) -> Builtin:
    def concatenate(_: Session, front: Value, back: Value, whole: Value) -> Outcome:
        start, end, text = (
            None if type(each) is Cell else atomic_text(each, "atomic") for each in (front, back, whole)
        )
        if start is not None and end is not None:
            return [(whole, make(_joined((start, end))))] if text is None else text == start + end
        if text is None:
            raise instantiation_error()
        if start is not None:
            return text.startswith(start) and [(back, make(text[len(start) :]))]
        if end is not None:
            return text.endswith(end) and [(front, make(text[: len(text) - len(end)]))]
        return choices([(front, make(text[:cut])), (back, make(text[cut:]))] for cut in range(len(text) + 1))

    return concatenate


for _name, _make in (
    ("atom_concat", str),
    ("concat", str),
    ("atomic_concat", str),
    ("string_concat", String),
):
    builtin(_name, 3)(_concatenation(_make))


def _list_concatenation(make: _Make) -> Builtin:
    def concatenate(_: Session, parts: Value, *rest: Value) -> Outcome:
        *between, whole = rest
        separator = atomic_text(between[0], "text") if between else ""
        items, tail = list_parts(parts)
        if tail is NIL and Cell not in map(type, items):
            return [(whole, make(_joined([atomic_text(item, "text") for item in items], separator)))]
        if tail is not NIL and type(tail) is not Cell:
            raise mismatch("list", tail)
        if not between or type(whole) is Cell:
            raise instantiation_error()
        if not separator:
            raise domain_error("non_empty_atom", between[0])
        return [(parts, _list_of(atomic_text(whole, "text").split(separator), make))]

    return concatenate


for _name, _make in (("atomic_list_concat", str), ("concat_atom", str), ("atomics_to_string", String)):
    builtin(_name, 3)(builtin(_name, 2)(_list_concatenation(_make)))


def _spans(size: int, before: int | None, length: int | None, after: int | None) -> Iterator[tuple[int, int]]:
    """The start and end of each part of a text that has these measures, where they are known."""
    starts: Iterable[int] = range(size + 1 - (length or 0) - (after or 0))
    if before is not None:
        starts = [before]
    elif length is not None and after is not None:
        starts = [size - length - after]
    for start in starts:
        ends: Iterable[int] = range(start, size + 1)
        if length is not None or after is not None:
            ends = [size - (after or 0) if length is None else start + length]
        yield from ((start, end) for end in ends if 0 <= start <= end <= size)


def _part_of_text(expected: str, make: _Make) -> Builtin:
    def find(_: Session, whole: Value, before: Value, length: Value, after: Value, part: Value) -> Outcome:
        text = atomic_text(whole, expected)
        wanted = None if type(part) is Cell else atomic_text(part, expected)
        ahead, size, behind = map(natural_if_bound, (before, length, after))
        spans = _spans(len(text), ahead, size if wanted is None else len(wanted), behind)
        return choices(
            [
                (before, start),
                (length, end - start),
                (after, len(text) - end),
                (part, make(text[start:end]) if wanted is None else part),
            ]
            for start, end in spans
            if wanted is None or text.startswith(wanted, start)
        )

    return find


builtin("sub_atom", 5)(_part_of_text("atom", str))
builtin("sub_string", 5)(_part_of_text("string", String))


@builtin("sub_atom_icasechk", 3)
def _sub_atom_in_any_case(_: Session, whole: Value, start: Value, part: Value) -> Outcome:
    found = atomic_text(whole).lower().find(atomic_text(part).lower(), natural_if_bound(start))
    return found >= 0 and [(start, found)]


@builtin("split_string", 4)
def _split_string(_: Session, string: Value, separators: Value, padding: Value, parts: Value) -> Outcome:
    """A separator that is also padding is skipped at the start of a part, so runs of them count once."""
    text, stops, pad = map(strict_text, (string, separators, padding))
    text, found, start = text.strip(pad), [], 0
    while start <= len(text):
        while start < len(text) and text[start] in pad:
            start += 1
        end = start
        while end < len(text) and text[end] not in stops:
            end += 1
        found.append(text[start:end].rstrip(pad))
        start = end + 1
    return [(parts, _list_of(found, String))]


@builtin("string_lines", 2)
def _string_lines(_: Session, string: Value, lines: Value) -> Outcome:
    if type(string) is Cell:
        return [(string, String(_joined([any_text(line) + "\n" for line in list_items(lines)])))]
    text = any_text(string).removesuffix("\n")
    return [(lines, _list_of([line.strip("\r") for line in text.split("\n")], String))]
