"""The errors that every layer shares. Each derives from HybridError."""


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


class HybridWarning(UserWarning):
    """Something is odd, and the result still holds."""
