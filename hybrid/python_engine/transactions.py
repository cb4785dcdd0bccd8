"""How a call begins, with its labels and its frame, and how it is taken back."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Sequence

from hybrid.errors import HybridError
from hybrid.python_engine.premises import premises_of
from hybrid.python_engine.records import Cause, Joint, Label, Record
from hybrid.python_engine.state import Machine, Task
from hybrid.python_engine.tables import drop_indexes, remove
from hybrid.python_engine.trail import undo
from hybrid.python_engine.unification import chain

NO_PREMISES: list[Record] = []


def finish_regardless(chore: Callable[[Machine], None], s: Machine) -> None:
    """For work that may be repeated, but not left half done by Ctrl-C."""
    try:
        chore(s)
    except BaseException:
        drop_indexes(s)
        chore(s)
        raise


def roll_back_to(s: Machine, mark: int, floor: int) -> None:
    if not isinstance(sys.exception(), HybridError | None):  # an interrupt can land anywhere
        drop_indexes(s)
    s.choice_points, s.guarding = [], None
    undo(s, mark)
    if not s.in_frame:  # the trail does not list what was made for good
        for table in s.tables:
            for c in table.members:
                if c.id > floor:
                    remove(c)


def open_input(s: Machine, values: Sequence[Hashable]) -> Cause:
    """Returns the cause of an input with these labels."""
    s.busy = True
    mark = len(s.trail)
    frame = s.first_frame + len(s.frames) if s.in_frame else -1
    cause: Cause = None
    if len(values) == 1:
        cause = s.labels.get(values[0]) or _new_label(s, values[0], frame)
    elif values:
        cause = Joint()
        cause.premises = [s.labels.get(value) or _new_label(s, value, frame) for value in values]
        s.trail.append(cause)
    s.recording = len(s.labels) > 0
    s.labelled |= s.recording
    if s.in_frame:
        s.frames.append((cause, mark))  # type: ignore[arg-type]
    return cause


def post_inputs(s: Machine, task: Task) -> Task:
    """Several inputs with one cause. On an inconsistent store, each waits by itself."""
    _, k, cause, inputs = task
    return chain([(function, None, cause, *args) for function, *args in inputs], k)


def _new_label(s: Machine, value: Hashable, frame: int) -> Label:
    label = Label()
    label.value = value
    label.frame = frame
    label.alone = False
    label.premises = NO_PREMISES
    label.root = None
    s.trail.append(label)
    s.labels[value] = label
    return label


def frames_rest_on(s: Machine, frame: int, labels: set[Label]) -> bool:
    """Whether every frame from this one on has one of the labels."""
    for at in range(len(s.frames) - 1, frame - 1, -1):
        cause = s.frames[at][0]
        if cause not in labels and labels.isdisjoint(premises_of(cause)):
            return False
    return True
