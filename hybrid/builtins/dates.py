"""Converts between time stamps and dates. As in SWI-Prolog, an offset counts seconds west of Greenwich."""

from __future__ import annotations

import math
import time
from datetime import date, datetime, timedelta

from hybrid.builtins.arguments import integer, mismatch
from hybrid.builtins.registry import Outcome, builtin
from hybrid.builtins.session import Session
from hybrid.language.cells import Cell
from hybrid.language.inspection import deref
from hybrid.language.prolog_errors import GoalError, formal_error
from hybrid.language.terms import Term, Value, is_compound

_EPOCH = datetime(1970, 1, 1)
_DAY = 86_400


def _out_of_range() -> GoalError:
    return formal_error("representation_error", "date", message="a date must lie in the years 1 to 9999")


def _seconds(term: Value) -> float:
    if type(term) is int or type(term) is float:
        return term
    raise mismatch("float", term)


def _days_since_epoch(year: int, month: int, day: int) -> int:
    """A month or a day beyond its range carries over, which is how programs add to a date."""
    years, month = divmod(month - 1, 12)
    return (date(year + years, month + 1, 1) - _EPOCH.date()).days + day - 1


def _local_zone(stamp: float) -> tuple[int, str, str]:
    """The offset, the zone's name, and whether it is summer time."""
    local = time.localtime(stamp)
    return -local.tm_gmtoff, local.tm_zone, "true" if local.tm_isdst else "false"


@builtin("date_time_stamp", 2)
def _date_time_stamp(_: Session, moment: Value, stamp: Value) -> Outcome:
    if not (is_compound(moment, "date", 3) or is_compound(moment, "date", 9)):
        raise mismatch("date", moment)
    given = list(map(deref, moment.args))
    year, month, day, hour, minute, second = [*given, 0, 0, 0][:6]
    zone = given[6:]
    try:
        days = _days_since_epoch(integer(year), integer(month), integer(day))
        seconds = float(days * _DAY + integer(hour) * 3600 + integer(minute) * 60 + _seconds(second))
        if zone and type(zone[0]) is not Cell:
            return [(stamp, seconds + integer(zone[0]))]
        if zone and zone[1] == "UTC":
            return [(stamp, seconds), (zone[0], 0)]
        seconds = (_EPOCH + timedelta(seconds=seconds)).timestamp()
        filled = zip(zone, _local_zone(seconds), strict=False)
    except (ValueError, OverflowError, OSError):
        raise _out_of_range() from None
    return [(stamp, seconds), *(pair for pair in filled if type(pair[0]) is Cell)]


@builtin("stamp_date_time", 3)
def _stamp_date_time(_: Session, stamp: Value, moment: Value, zone: Value) -> Outcome:
    try:
        whole = math.floor(_seconds(stamp))
        if zone == "local":
            offset, name, is_summer = _local_zone(whole)
        else:
            offset, name, is_summer = (0, "UTC", "-") if zone == "UTC" else (integer(zone), "-", "-")
        *fields, second = (_EPOCH + timedelta(seconds=whole - offset)).timetuple()[:6]
    except (ValueError, OverflowError, OSError):
        raise _out_of_range() from None
    return [(moment, Term("date", *fields, float(second + (stamp - whole)), offset, name, is_summer))]
