"""Variables at run time. Equal ones form a class, and each points straight at its root, or at its value.

The python engine runs on these. The native engine makes them only to hand a term to a built-in, and then
sets just the fields that questions about terms read. There is no __init__, which would double the cost.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Final

from hybrid.language.terms import Value, Var

# The `level` of a variable that is bound for good, and of a term that has no other. See occurs_check.py.
SETTLED: Final = -math.inf


class Cell(Var):
    __slots__ = (
        *("edge", "eldest", "level", "links", "lost_value", "others", "own", "owner", "serial"),
        *("sorted_others", "spares", "val", "watch"),
    )

    if not TYPE_CHECKING:
        __init__ = object.__init__

    val: Value  # the value, or the root of the class
    serial: int  # when it was made
    eldest: Cell | None  # in a root: the member that users see in place of all; None for the root itself

    # The rest is the python engine's, and holds the types of its state.py and records.py.
    level: float  # for the occurs check
    edge: Any  # the Edge towards the top of the proof tree, or None
    links: list[Any] | None  # every linked or permanent Edge that ends here, some perhaps undone
    own: list[Any]  # the Constraints that watch this variable, oldest first, some perhaps removed
    owner: object  # the Machine, set only once a user holds the variable
    watch: list[Any]  # in a root: as `own`, for the whole class
    others: list[Cell] | None  # in a root: the class's other members
    # Only a deletion sets these.
    sorted_others: int  # in a root: so many of `others` are in order of age
    spares: Any  # see spares.py
    lost_value: bool  # it has had a value that a deletion took
