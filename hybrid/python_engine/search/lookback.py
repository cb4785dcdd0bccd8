"""What CBJ, DBT and FBT share: a failed value keeps its explanation, and a dead end blames the newest part.

They end because each retreat rules out one more value on the strength of assignments older than the
culprit, and deletes none of those (Ginsberg 1993). That holds for a retreat from an uncovered conflict too.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING

from mypy_extensions import mypyc_attr

from hybrid.python_engine.search.strategy import EXHAUSTED, Strategy
from hybrid.python_engine.search.variables import Nogood, Variable

if TYPE_CHECKING:
    from hybrid.python_engine.store import Store


@mypyc_attr(allow_interpreted_subclasses=True)
class LookBack(Strategy):
    """A strategy that uses the store's explanations to choose where it retreats to."""

    def __init__(self, store: Store, variables: list[Variable]) -> None:
        super().__init__(store, variables)
        self.explain: Callable[[], frozenset[Hashable]] = store.explanation
        for variable in variables:
            variable.eliminated = [None] * len(variable.domain.values)

    def retreat(self, culprit: Variable) -> int:
        """Delete the culprit's assignment, and perhaps newer ones, in one step. Return where to go on."""
        raise NotImplementedError

    def try_values(self, variable: Variable) -> bool:
        """Assign the first value that is not ruled out and does not fail. Return whether there is one."""
        for choice, nogood in enumerate(variable.eliminated):
            if nogood is None or not nogood.stands():
                variable.eliminated[choice] = None
                if self.assign(variable, choice):
                    return True
                variable.eliminated[choice] = self.conflict(variable)
                # A conflict that this uncovers fails the next value too, or is met in leave_dead_end.
                self.retract(variable)
        return False

    def leave_dead_end(self, variable: Variable) -> int:
        """Rule out the newest assignment that the variable's values failed on, and retreat from it."""
        nogood = Nogood(self.clock)
        nogood.absorb(variable.eliminated)
        while nogood.assignments:
            culprit = nogood.pop_newest()
            culprit.eliminated[culprit.choice] = nogood
            i = self.retreat(culprit)
            if self.is_consistent():
                return i
            nogood = self.conflict(None)  # the deletion uncovered another
        self.explanation.update(nogood.user_labels or ())
        return EXHAUSTED

    def conflict(self, without: Variable | None) -> Nogood:
        """The store's explanation, less one assignment."""
        nogood = Nogood(self.clock)
        for label in self.explain():
            if not isinstance(label, Variable):
                nogood.add_user_label(label)
            elif label is not without:
                nogood.assignments.append(label)
        return nogood
