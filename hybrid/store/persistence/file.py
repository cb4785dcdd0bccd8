"""The SQLite file of a store. docs/live.md describes its format."""

from __future__ import annotations

import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, Final, NamedTuple

from hybrid.errors import StorageError, UsageError

FORMAT_VERSION: Final = 1
_APPLICATION_ID: Final = int.from_bytes(b"hCHR")
_SCHEMA: Final = f"""
BEGIN EXCLUSIVE;
CREATE TABLE inputs (number INTEGER PRIMARY KEY, call TEXT, terms TEXT, labels TEXT, answer INT, crc INT);
CREATE TABLE variables (name TEXT PRIMARY KEY, number INT, crc INT);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_FOREIGN: Final = "it is not the file of a store"
_CAUSES: Final = {
    sqlite3.SQLITE_BUSY: "another store has it open, and a file takes one at a time",
    sqlite3.SQLITE_NOTADB: f"{_FOREIGN}, or its beginning is damaged",
    sqlite3.SQLITE_CORRUPT: "it is damaged",
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the system reports an error, as for a full disk or a limit on the size of files",
    sqlite3.SQLITE_READONLY: "it cannot be written",
    sqlite3.SQLITE_CANTOPEN: "it is no file, or its folder does not exist or cannot be written",
}


class Row(NamedTuple):
    """One input. Its terms and its labels are as encoding.py writes them."""

    number: int  # a higher one came later
    call: str  # add, equal or run
    terms: str
    labels: str
    answer: int  # which of a goal's answers was kept, from 1


class StoreFile:
    """It holds SQLite's exclusive lock until it is closed. Each method that writes is one transaction."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._process: int | None = os.getpid()  # None once it is closed
        try:  # an absolute path is never taken for ":memory:" or a URI
            self._connection = sqlite3.connect(
                os.path.abspath(path), timeout=0, isolation_level=None, check_same_thread=False
            )
        except (sqlite3.Error, ValueError) as error:
            raise self._error("open", error) from None
        try:
            self._set_up()
        except BaseException as error:
            self._connection.close()
            if isinstance(error, sqlite3.Error | UnicodeDecodeError):
                raise self._error("open", error) from None
            raise

    def _set_up(self) -> None:
        """Nothing is written until the file is known to be ours, or empty."""
        self._ask("PRAGMA locking_mode = EXCLUSIVE")
        owner, version = self._ask("PRAGMA application_id"), self._ask("PRAGMA user_version")
        if not os.path.getsize(self.path):
            self._connection.executescript(_SCHEMA)
        elif owner != _APPLICATION_ID:
            raise self.refusal(_FOREIGN)
        elif version != FORMAT_VERSION:
            raise self.refusal(f"its format is version {version}, and this release reads {FORMAT_VERSION}")
        elif (finding := self._ask("PRAGMA quick_check(1)")) != "ok":
            raise self.refusal(f"it is damaged ({' '.join(str(finding).split())})")
        self._ask("PRAGMA journal_mode = WAL")
        self._connection.executescript("PRAGMA synchronous = NORMAL; BEGIN EXCLUSIVE; COMMIT;")

    def _ask(self, query: str, *parameters: object) -> Any:
        found = self._connection.execute(query, parameters).fetchall()
        return found[0][0] if found else None

    def inputs(self) -> Iterator[Row]:
        query = "SELECT number, call, terms, labels, answer, crc FROM inputs ORDER BY number"
        return map(Row._make, self._checked(query, "input"))

    def variables(self) -> Iterator[Sequence[Any]]:
        """The name of each, as JSON, and its number."""
        return self._checked("SELECT name, number, crc FROM variables ORDER BY number", "the variable")

    def _checked(self, query: str, what: str) -> Iterator[Sequence[Any]]:
        """SQLite checks its own structures, but not what is in a row."""
        try:
            for *fields, crc in self._connection.execute(query):
                if crc != _crc(fields):
                    raise self.refusal(f"it is damaged: {what} {fields[0]} does not match its checksum")
                yield fields
        except sqlite3.Error as error:
            raise self.refusal(f"it is damaged ({str(error)[:80]!a})") from None

    def declare(self, name: str, number: int) -> None:
        self._write("INSERT OR REPLACE INTO variables VALUES (?, ?, ?)", (name, number, _crc((name, number))))

    def insert(self, row: Row) -> None:
        self._write("INSERT OR REPLACE INTO inputs VALUES (?, ?, ?, ?, ?, ?)", (*row, _crc(row)))

    def delete(self, numbers: Sequence[int], rewritten: Iterable[Row] = ()) -> None:
        """Deletes these inputs, and inserts the others in place of some of them."""
        self._write("BEGIN")
        try:
            for number in numbers:
                self._write("DELETE FROM inputs WHERE number = ?", (number,))
            for row in rewritten:
                self.insert(row)
            self._write("COMMIT")
        finally:
            self._end_transaction()

    def has(self, numbers: Iterable[int]) -> bool | None:
        """After an error or an interrupt: whether it has any of these inputs. None if it cannot tell."""
        with suppress(sqlite3.Error):
            self._end_transaction()
            return any(self._ask("SELECT 1 FROM inputs WHERE number = ?", number) for number in numbers)
        return None

    def _end_transaction(self) -> None:
        if self._connection.in_transaction:
            self._connection.rollback()

    def check_open(self) -> None:
        if self._process is None:
            raise UsageError(f"{self.path}: this store is closed, so it cannot be changed")
        if self._process != os.getpid():
            raise UsageError(f"{self.path}: only the process that opened this store can change it")

    def _write(self, statement: str, parameters: Sequence[object] = ()) -> None:
        self.check_open()
        try:
            self._connection.execute(statement, parameters)
        except sqlite3.Error as error:
            raise self._error("write to", error) from None

    def close(self) -> None:
        """If SQLite cannot move its log into the file, the log stays, and the next opening reads it."""
        if self._process == os.getpid():
            self._process = None
            self._connection.close()

    def refusal(self, cause: str) -> StorageError:
        return StorageError(f"{self.path}: cannot open this store: {cause}")

    def _error(self, doing: str, error: Exception) -> StorageError:
        cause = _CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        return StorageError(
            f"{self.path}: cannot {doing} this store: {f'{cause} ({error})' if cause else error}"
        )


def _crc(fields: Iterable[object]) -> int:
    return zlib.crc32("\t".join(map(str, fields)).encode())
