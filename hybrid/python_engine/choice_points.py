"""Choice points. They last no longer than the call that made them.

Each holds a task to try instead, whose owner is the firing whose body pushed it. When a branch is given
up, the owner comes to rest on all that the branch relied on. So the failure of the last branch names the
causes of every branch, and deleting one of those causes makes the firing start again from its first.
"""

from __future__ import annotations

from typing import Any

from hybrid.python_engine.firing import rest_on
from hybrid.python_engine.occurs_check import bind_for_good
from hybrid.python_engine.premises import causes_of, premises_of
from hybrid.python_engine.records import (
    Binding,
    Cause,
    Creation,
    Edge,
    Propagation,
    Reading,
    Record,
    Removal,
    Union,
)
from hybrid.python_engine.state import Machine, Task
from hybrid.python_engine.trail import undo
from hybrid.store.nodes import GOAL_NUMBER

_MOST_TIDIED = 256  # entries at a cut; nested cuts would go through a longer part again and again


def push_choice_point(s: Machine, task: Task) -> int:
    """Returns the number of those before it."""
    s.choice_points.append((len(s.trail), s.floor, task))
    s.floor = s.serial
    return len(s.choice_points) - 1


def backtrack(s: Machine, _task: Task = None) -> Task:
    mark, s.floor, task = s.choice_points.pop()
    if len(s.trail) > mark:
        reasons = _relied_on(s.trail[mark:]) if s.recording else ()
        undo(s, mark)
        if reasons:
            rest_on(s, task[2], reasons)
    return task


BACKTRACK: Task = (backtrack, None, None)


def backtrack_to(s: Machine, height: int) -> Task:
    """Takes the choice point that has `height` others before it."""
    del s.choice_points[height + 1 :]
    return backtrack(s)


def cut(s: Machine, height: int) -> None:
    """Drops all but the first `height` choice points."""
    if len(s.choice_points) > height:
        mark, s.floor, _ = s.choice_points[height]
        del s.choice_points[height:]
        if not (s.recording or (height and len(s.trail) - mark > _MOST_TIDIED)):  # or a loop would fill it
            s.trail[mark:] = [entry for entry in s.trail[mark:] if _is_needed(s, entry)]


def _relied_on(entries: list[Any]) -> list[Record]:
    """The earlier records that the entries rest on."""
    causes: list[Cause] = []
    for entry in entries:
        if isinstance(entry, Record):
            causes += premises_of(entry)
        elif isinstance(entry, Reading):
            causes += [entry.firing, *causes_of(entry.firing.reads[entry.start :])]
        elif isinstance(entry, Edge):
            causes.append(entry.cause)
        elif isinstance(entry, Creation):
            causes.append(entry.constraint.cause)
    given_up = set(entries)
    return [cause for cause in dict.fromkeys(causes) if cause is not None and cause not in given_up]


def first_serials(edge: Edge) -> list[int]:
    """For each class that the edge changed, when its eldest variable was made."""
    eldest = [edge.root.eldest or edge.root, *([edge.eldest or edge.winner] if type(edge) is Union else [])]
    return [cell.serial for cell in eldest]


def _is_needed(s: Machine, entry: Any) -> bool:
    """Whether backtracking or a roll-back must still undo it."""
    match entry:
        case Creation():
            return bool(s.choice_points) or entry.constraint.table.kind.number == GOAL_NUMBER
        case Edge():
            if min(first_serials(entry)) <= s.floor:
                return True
            if type(entry) is Binding:
                bind_for_good(entry.root)
            return False
        case Removal():
            return entry.constraint.id <= s.floor
        case Propagation():
            return all(c.id <= s.floor for c in entry.heads)
    return True
