"""What CBJ, DBT and FBT share: a failed value keeps its explanation, and a dead end blames the newest part.

They end because each retreat rules out one more value on the strength of assignments older than the
culprit, and deletes none of those (Ginsberg 1993). That holds for a retreat from an uncovered conflict too.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING

from mypy_extensions import mypyc_attr

from hybrid.search.strategy import EXHAUSTED, Strategy
from hybrid.search.variables import Lesson, Literal, Nogood, Variable

if TYPE_CHECKING:
    from hybrid.store.store import Store


@mypyc_attr(allow_interpreted_subclasses=True)
class LookBack(Strategy):
    """A strategy that uses the store's explanations to choose where it retreats to."""

    def __init__(self, store: Store, variables: list[Variable]) -> None:
        super().__init__(store, variables)
        self.explain: Callable[[], frozenset[Hashable]] = store.explanation
        self._collects_labels = False  # the nogoods carry them
        self.lessons: dict[Literal, Lesson] = {}  # from earlier searches, by the value that each rules out
        for variable in variables:
            variable.in_union = False
            variable.eliminated = [None] * len(variable.domain.values)

    def retreat(self, culprit: Variable) -> int:
        """Delete the culprit's assignment, and perhaps newer ones, in one step. Return where to go on."""
        raise NotImplementedError

    def try_values(self, variable: Variable) -> bool:
        """Assign the first value that is not ruled out and does not fail. Return whether there is one."""
        for choice in variable.choices:
            nogood = variable.eliminated[choice]
            if nogood is not None and nogood.stands():
                continue
            nogood = self.recalled(variable.literals[choice]) if len(self.lessons) else None
            variable.eliminated[choice] = nogood
            if nogood is None:
                if self.assign(variable, choice):
                    return True
                variable.eliminated[choice] = self.conflict(variable)
                # A conflict that this uncovers fails the next value too, or is met in `leave`.
                self.retract(variable)
        return False

    def leave_dead_end(self, variable: Variable) -> int:
        nogood = Nogood(self._clock)
        nogood.absorb(variable.eliminated)
        return self.leave(nogood)

    def leave_solution(self) -> int:
        nogood = Nogood(self._clock)
        nogood.assignments = [variable for variable in self.variables if variable.is_assigned()]
        nogood.add_user_label(self._memory.temporary)
        return self.leave(nogood)

    def leave(self, nogood: Nogood) -> int:
        """Rule out the nogood's newest assignment, and retreat from it."""
        while nogood.assignments:
            culprit = nogood.pop_newest()
            culprit.eliminated[culprit.choice] = nogood
            i = self.retreat(culprit)
            if self._is_consistent():
                return i
            nogood = self.conflict(None)  # the deletion uncovered another
        self._explanation.update(nogood.user_labels or ())
        return EXHAUSTED

    def conflict(self, without: Variable | None) -> Nogood:
        """The store's explanation, less one assignment."""
        nogood = Nogood(self._clock)
        for label in self.explain():
            variable = self._variable_of(label)
            if variable is None:
                nogood.add_user_label(label)
            elif variable is not without:
                nogood.assignments.append(variable)
        return nogood

    def _repeats_a_solution(self) -> bool:
        """Propagation can bring back a value that was ruled out because its solutions were all found."""
        for variable in self.variables:
            nogood = variable.eliminated[variable.choice]
            if nogood is not None and nogood.stands():
                return True
        return False

    def _recall(self) -> None:
        self.lessons = {lesson.literals[0]: lesson for lesson in self._memory.lessons}

    def recalled(self, literal: Literal) -> Nogood | None:
        """The value's nogood from an earlier search, if the same assignments have been made again."""
        lesson = self.lessons.get(literal)
        if lesson is None:
            return None
        nogood = Nogood(self._clock)
        for other in lesson.literals[1:]:
            if not other.variable.is_assigned() or other.variable.choice != other.choice:
                return None
            nogood.assignments.append(other.variable)
        nogood.user_labels = self._memory.labels_in(lesson.labels)
        return nogood

    def _remember(self) -> None:
        """As in the paper, a value has one nogood at most: the latest."""
        for variable in self.variables:
            variable.make_literals()
        for variable in self.variables:
            for literal, nogood in zip(variable.literals, variable.eliminated):  # noqa: B905 (compiled inline)
                if nogood is not None and nogood.stands():
                    others = [other.literals[other.choice] for other in nogood.assignments]
                    labels = self._memory.bits_of(nogood.user_labels or ())
                    self.lessons[literal] = Lesson([literal, *others], labels)
        self._memory.lessons = list(self.lessons.values())
