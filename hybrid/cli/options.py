"""Types of option values that several commands share."""

import argparse
import math


def seconds(text: str) -> float:
    """A time limit."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"expected a positive number of seconds, such as 2.5, not {text!r}")
    return value
