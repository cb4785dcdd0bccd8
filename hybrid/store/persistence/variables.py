"""The variables of a store in a file. Each has a number, by which inputs refer to it."""

from __future__ import annotations

from hybrid.errors import UsageError
from hybrid.language.terms import Var
from hybrid.store.engine import Engine


class _Name(str):
    """A variable carries its number in its name, so that no table keeps unused ones alive."""

    number: int
    is_given: bool  # and not _G1, _G2...


class Variables:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._highest = 0
        self._restored: dict[int, Var] = {}  # while the file is being opened
        self.declared: dict[str, Var] = {}  # by `Store.var`
        self.of_goals: dict[str, Var] = {}

    def new(self, name: str | None, number: int = 0) -> Var:
        variable = self._engine.new_variable(name)
        marked = variable.name = _Name(variable.name)
        marked.number, marked.is_given = number or self._highest + 1, name is not None
        self._highest = max(self._highest, marked.number)
        return variable

    def restored(self, number: int, name: str | None) -> Var:
        if number not in self._restored:
            self._restored[number] = self.new(name, number)
            self.note([self._restored[number]])
        return self._restored[number]

    def end_restoring(self) -> None:
        self._restored.clear()

    def note(self, variables: list[Var]) -> None:
        """They are in an input now. A name such as _X does not count as one, as in Prolog."""
        self.of_goals.update((str(each.name), each) for each in variables if not each.name.startswith("_"))


def parts_of(variable: Var) -> tuple[int, str | None]:
    """What `Variables.restored` takes."""
    name = variable.name
    if not isinstance(name, _Name):
        raise UsageError(
            f"the variable {name} does not come from this store's var(), so its file cannot refer to it: "
            "rules may make theirs differently next time"
        )
    return name.number, str(name) if name.is_given else None
