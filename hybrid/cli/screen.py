"""Standard output, shared by a handler's own text and a command's results."""

from __future__ import annotations

import io
from typing import TextIO

from hybrid.builtins.output import write_escaping


class Screen(io.StringIO):
    """Passes text on at once, and knows whether a line is open."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream = stream
        self._is_mid_line = False

    def write(self, text: str) -> int:
        if text:
            self._is_mid_line = not text.endswith("\n")
        write_escaping(self._stream, text)
        return len(text)

    def flush(self) -> None:
        self._stream.flush()

    def end_line(self) -> None:
        if self._is_mid_line:
            self.write("\n")
        self.flush()

    def show(self, text: object) -> None:
        """Prints on lines of its own."""
        self.end_line()
        print(text, file=self, flush=True)
