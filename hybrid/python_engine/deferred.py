"""Makes the records that direct firing has deferred. Whoever reads the derivation graph calls this first.

A deferred record is one entry of the trail, followed by None to leave room for a second. For a direct firing
it is the constraint that was removed, whose `removed_by` and `root` tell the rest. For an input such as
`X = 1` it is `(root, cause, left, right)`.
"""

from __future__ import annotations

from hybrid.python_engine.forest import add_to_forest
from hybrid.python_engine.records import Binding, Record, new_check, new_edge, new_firing
from hybrid.python_engine.state import Constraint, Machine

# Stands in for the record of a clash, which is the last on the trail. The agenda is then yet to be made too.
DEFERRED_CONFLICT = Record()


def make_deferred_records(s: Machine) -> None:
    """If something stops it, it can be repeated."""
    if not s.has_direct_firings:
        return
    trail = s.trail
    for at in range(s.deferred_from, len(trail)):
        entry, firing = trail[at], None
        if type(entry) is Constraint:
            rule, left, right = entry.removed_by
            left = entry.args[left] if isinstance(left, int) else left.value
            right = entry.args[right] if isinstance(right, int) else right.value
            root = entry.root
            cause = firing = new_firing(rule, (entry,), (), None)
        elif type(entry) is tuple:
            root, cause, left, right = entry
        else:
            continue
        after = at + 1  # nothing may need memory once the forest has changed
        if root is None:
            trail[after] = new_check(left, right, cause)
        else:
            binding = new_edge(Binding, left, right, root, cause)
            add_to_forest(binding)
            trail[after] = binding
        trail[at] = firing
    s.deferred_from = len(trail)
    if s.conflict is DEFERRED_CONFLICT:
        schedule, unwoken, k = s.suspended
        s.conflict, s.suspended = trail[-1], schedule(s, unwoken, k)
