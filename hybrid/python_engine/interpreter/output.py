"""Where a handler's text goes."""

from __future__ import annotations

import sys


class Output:
    def write(self, text: str) -> None:
        sys.stdout.write(text)
