"""Files and their names. Every look at the file system goes through `_allowed`."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Callable, Iterator
from functools import partial

from hybrid.builtins.arguments import MAX_CHARACTERS, atom, list_items, mismatch, options_in
from hybrid.builtins.registry import Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.builtins.text import any_text, strict_text
from hybrid.language.cells import Cell
from hybrid.language.inspection import deref, resolve
from hybrid.language.prolog_errors import GoalError, domain_error, formal_error, resource_error
from hybrid.language.terms import CONS, NIL, Term, Value, is_compound, make_list

NO_WRITING = "a handler cannot write to files"
# A link that appears after the check is not followed, and a named pipe does not block.
_FLAGS = os.O_RDONLY | sum(getattr(os, name, 0) for name in ("O_NOFOLLOW", "O_NONBLOCK", "O_BINARY"))
_EXTENSIONS = dict.fromkeys(("prolog", "source"), ("pl", "prolog", ""))


def _allowed(session: Session, name: str) -> str:
    """The path without links and `..`. Whether it exists plays no part in a refusal."""
    permission = session.input.permission
    try:
        path = os.path.realpath(name)
    except ValueError:
        raise domain_error("file_name", name) from None
    if permission.covers(path):
        return path
    if permission.paths:
        cause = "it is outside the folders that `--allow-read` or `allow_read` names"
    else:
        cause = "allow its folder with `--allow-read DIR`, or `allow_read=[DIR]` in Python"
    raise session.refusal(f"no permission to read {name!r}: {cause}")


def _failure(error: OSError, kind: str, name: Value) -> GoalError:
    message = f"cannot read {any_text(name)!r}: {error.strerror}"
    if error.errno in (errno.ENOENT, errno.ENOTDIR):
        return formal_error("existence_error", kind, resolve(name), message=message)
    return formal_error("permission_error", "open", kind, resolve(name), message=message)


def contents(session: Session, name: Value) -> bytes:
    if is_compound(name, "pipe", 1):
        raise session.unsupported("a handler has no access to the shell")
    text = strict_text(name)
    try:
        descriptor = os.open(text and _allowed(session, text), _FLAGS)
        try:
            if not stat.S_ISREG((status := os.fstat(descriptor)).st_mode):
                raise OSError(errno.EINVAL, "it is not a regular file")
            if status.st_size > MAX_CHARACTERS:
                raise resource_error(f"{text!r} has more than {MAX_CHARACTERS:,} bytes")
            with open(descriptor, "rb", closefd=False) as file:
                return file.read()
        finally:
            os.close(descriptor)
    except OSError as error:
        raise _failure(error, "source_sink", name) from None


def _holds(test: Callable[[str], bool], session: Session, name: Value) -> bool:
    text = strict_text(name)
    return bool(text) and test(_allowed(session, text))


builtin("exists_file", 1)(partial(_holds, os.path.isfile))
builtin("exists_directory", 1)(partial(_holds, os.path.isdir))


@builtin("access_file", 2)
def _access_file(session: Session, name: Value, mode: Value) -> bool:
    if atom(mode) in ("write", "append", "update"):
        raise session.unsupported(NO_WRITING)
    wanted = {"read": os.R_OK, "exist": os.F_OK, "execute": os.X_OK, "search": os.X_OK}.get(mode)
    if wanted is None and mode != "none":
        raise domain_error("io_mode", mode)
    return wanted is None or _holds(lambda path: os.access(path, wanted), session, name)


def _look_up(look: Callable[[str], Value], session: Session, name: Value, result: Value) -> Outcome:
    try:
        return [(result, look(_allowed(session, strict_text(name))))]
    except OSError as error:
        raise _failure(error, "file", name) from None


def _entries(folder: str) -> Value:
    names = (os.fsencode(each).decode(errors="replace") for each in os.listdir(folder))
    return make_list([".", "..", *sorted(names)])


builtin("size_file", 2)(partial(_look_up, os.path.getsize))
builtin("directory_files", 2)(partial(_look_up, _entries))


def _segments(session: Session, name: Value) -> Iterator[str]:
    """Of a name such as `data/'a.txt'`, from the last."""
    while is_compound(name, "/", 2):
        yield any_text(deref(name.args[1]))
        name = deref(name.args[0])
    if type(name) is Term and name.name != CONS and len(name.args) == 1:
        raise session.unsupported(f"a goal cannot look for a file by the alias {name.name}")
    yield strict_text(name)


def located(session: Session, name: Value, options: dict[str, Value]) -> str | None:
    """What absolute_file_name/3 finds."""
    base = "/".join(reversed([*_segments(session, name)]))
    if folder := options.get("relative_to"):
        folder = strict_text(folder)
        base = os.path.join(folder if _holds(os.path.isdir, session, folder) else _folder_of(folder), base)
    kind, access = atom(options.get("file_type", "txt")), options.get("access", "none")
    given = map(any_text, list_items(options.get("extensions", NIL)))
    for extension in [*given, *_EXTENSIONS.get(kind, ())] or [""]:
        path = _with_extension(base, extension)
        if kind == "directory" or access != "none":
            test = os.path.isdir if kind == "directory" else os.path.isfile
            if not (_access_file(session, path, access) and _holds(test, session, path)):
                continue
        return path
    if options.get("file_errors") == "fail":
        return None
    raise formal_error("existence_error", "source_sink", resolve(name))


@builtin("absolute_file_name", 2)
@builtin("absolute_file_name", 3)
def _absolute_file_name(session: Session, name: Value, path: Value, options: Value = NIL) -> Outcome:
    if path is NIL or is_compound(path, CONS, 2):  # the order of Quintus Prolog
        path, options = options, path
    found = located(session, name, options_in(options))
    return found is not None and [(path, os.path.abspath(found))]


def _trimmed(path: str) -> str:
    return path.rstrip("/") or path[:1]


def _folder_of(path: str) -> str:
    return os.path.dirname(_trimmed(path)) or "."


def _base_of(path: str) -> str:
    return os.path.basename(_trimmed(path)) or path[:1]


def _with_extension(base: str, extension: str) -> str:
    ending = "." + extension.removeprefix(".")
    return base if not extension or base.endswith(ending) else base + ending


builtin("file_directory_name", 2)(lambda _, path, folder: [(folder, _folder_of(any_text(path)))])
builtin("file_base_name", 2)(lambda _, path, base: [(base, _base_of(any_text(path)))])


@builtin("file_name_extension", 3)
def _file_name_extension(_: Session, base: Value, extension: Value, path: Value) -> Outcome:
    if type(path) is Cell:
        return [(path, _with_extension(any_text(base), any_text(extension)))]
    stem, dot, ending = any_text(path).rpartition(".")
    if not dot or "/" in ending:
        stem, ending = any_text(path), ""
    if type(extension) is Cell:
        return [(base, stem), (extension, ending)]
    return any_text(extension).removeprefix(".") == ending and [(base, stem)]


@builtin("directory_file_path", 3)
def _directory_file_path(_: Session, folder: Value, file: Value, path: Value) -> Outcome:
    if type(folder) is not Cell and type(file) is not Cell:
        start = any_text(folder)
        return [(path, os.path.join("" if start == "." else start, any_text(file)))]
    if type(path) is Cell:
        raise mismatch("atom", path)
    whole = any_text(path)
    if type(folder) is Cell:
        return [(folder, _folder_of(whole)), (file, _base_of(whole))]
    start = os.path.join(any_text(folder), "")
    return whole.startswith(start) and [(file, whole.removeprefix(start))]
