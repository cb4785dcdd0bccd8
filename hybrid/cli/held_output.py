"""Stand-ins for standard output and standard error, which keep what is written until it is released."""

from __future__ import annotations

import io
import sys
from typing import TextIO

from hybrid.builtins.output import write_escaping


class HeldOutput:
    def __init__(self) -> None:
        self.is_released = False
        self._pieces: list[tuple[TextIO, io.StringIO]] = []  # in order, across both streams
        self.stdout = HeldStream(self, sys.stdout)
        self.stderr = HeldStream(self, sys.stderr)

    def destination(self, real: TextIO) -> TextIO:
        if self.is_released:
            return real
        if not self._pieces or self._pieces[-1][0] is not real:
            self._pieces.append((real, io.StringIO()))
        return self._pieces[-1][1]

    def release(self) -> None:
        """Shows all that was held. Later text goes straight through."""
        self.is_released, pieces, self._pieces = True, self._pieces, []
        for real, text in pieces:
            write_escaping(real, text.getvalue())
            real.flush()


class HeldStream(io.StringIO):
    def __init__(self, held: HeldOutput, real: TextIO) -> None:
        super().__init__()
        self._held = held
        self.real = real

    def write(self, text: str) -> int:
        return self._held.destination(self.real).write(text)

    def flush(self) -> None:
        if self._held.is_released:
            self.real.flush()
