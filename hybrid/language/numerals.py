"""Numbers to text and back. Long integers go by halves, since int() and str() refuse thousands of digits."""

import math

_SAFE_DIGITS = 600  # below the lowest limit that Python can be set to
_SAFE_BITS = 1900


def parse_integer(digits: str, base: int = 10) -> int:
    if len(digits) <= _SAFE_DIGITS:
        return int(digits, base)
    half = len(digits) // 2
    scale: int = base**half
    return parse_integer(digits[:-half], base) * scale + parse_integer(digits[-half:], base)


def format_integer(number: int) -> str:
    if number.bit_length() <= _SAFE_BITS:
        return str(number)
    if number < 0:
        return "-" + format_integer(-number)
    half = int(number.bit_length() * math.log10(2)) // 2
    high, low = divmod(number, 10**half)
    return format_integer(high) + format_integer(low).zfill(half)


def format_float(number: float) -> str:
    """The shortest text that reads back as this float, laid out as SWI-Prolog does."""
    if math.isnan(number):
        return "1.5NaN"
    if math.isinf(number):
        return "1.0Inf" if number > 0 else "-1.0Inf"
    mantissa, _, exponent = repr(number).partition("e")
    if exponent:
        return f"{mantissa}{'' if '.' in mantissa else '.0'}e{int(exponent):+}"
    if abs(number) >= 1e15 and mantissa.endswith(".0"):
        digits = mantissa[:-2].lstrip("-")
        return f"{'-' * (number < 0)}{digits[0]}.{digits[1:].rstrip('0') or '0'}e+15"
    return mantissa
