"""The public face of a store in a file."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Self

from hybrid.language.terms import Value, Var
from hybrid.store.engine import Engine
from hybrid.store.store import Store


class PersistentStore(Store):
    """A Store whose standing inputs are kept in a file. Make one with `Handler.open`.

    A call that has returned is in the file, and one that has raised is not.
    """

    def __init__(self, engine: Engine, path: str) -> None:
        from hybrid.store.persistence.recorder import Recorder  # SQLite is slow to import

        self._recorder = Recorder(engine, path)
        super().__init__(engine, self._recorder)

    def var(self, name: str | None = None) -> Var:
        """A new variable. With a name, `variables` has it from now on."""
        return super().var() if name is None else self._recorder.declare(str(name))

    def variables(self) -> dict[str, Var]:
        """The newest variable of each name. One from `var` goes before those that goals have made."""
        return self._recorder.variables()

    def close(self) -> None:
        """Lets go of the file. The store can still be read."""
        self._recorder.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()


def goals_in(store: PersistentStore) -> list[tuple[Value, list[Hashable]]]:
    """For the REPL: each input in the file, with its labels. Its variables serve only to be shown."""
    return store._recorder.goals()
