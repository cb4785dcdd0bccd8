"""The errors that every layer shares. Each derives from HybridError."""

import sys
import warnings

TRY_PROLOG = "SWI-Prolog can run it: use `--engine prolog`"


class HybridError(Exception):
    """Base class of every error this package raises."""


class UsageError(HybridError, ValueError):
    """A call got an argument it cannot use."""


class EngineUnavailableError(HybridError):
    """The chosen engine cannot run here, or cannot run this handler."""


class LimitError(HybridError):
    """An input or a run passed a limit on size, time or firings."""


class TimeLimitError(LimitError):
    """A run passed its time limit."""


class StorageError(HybridError):
    """A store's file cannot be opened or written."""


class HybridWarning(UserWarning):
    """Something is odd, and the result still holds."""


def warn_caller(message: str) -> None:
    """Warns at the first frame outside this package, whose depth differs between the engines."""
    frame, depth = sys._getframe(1), 2
    while frame.f_back and frame.f_globals.get("__name__", "hybrid").split(".")[0] in (
        "hybrid",
        "contextlib",
    ):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, HybridWarning, stacklevel=depth)
