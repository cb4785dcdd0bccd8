"""Tells a user who has waited a while that the C compiler is at work."""

from __future__ import annotations

import sys
from contextlib import suppress

_SILENT_SECONDS = 2.0
_TEXT = "note: still compiling the handler to C; this is needed only once for each version of it"

_told: set[str] = set()


class Notice:
    """If the block takes long, says so on standard error. That happens once for each key."""

    def __init__(self, key: str) -> None:
        from threading import Timer

        self._key = key
        self._stream = sys.stderr  # the block may redirect it
        self._timer = Timer(_SILENT_SECONDS, self._tell)
        self._timer.daemon = True

    def __enter__(self) -> Notice:
        self._timer.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self.withdraw()

    def withdraw(self) -> None:
        self._timer.cancel()
        self._timer.join()

    def _tell(self) -> None:
        if self._key not in _told and self._stream is not None:
            _told.add(self._key)
            with suppress(OSError, ValueError):  # it is closed
                print(_TEXT, file=self._stream, flush=True)
