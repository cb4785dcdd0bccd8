"""SWI-Prolog's own CHR from Python: through janus-swi where it imports, otherwise through pyswip.

Prolog runs in a worker process that is reused between calls. HYBRID_BRIDGE=janus|pyswip forces the choice.
Handlers and goals run there with the user's full rights, as they would in `swipl`.
"""

import json
import math
import operator
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol, cast

from hybrid.errors import EngineUnavailableError, HybridError, LimitError, TimeLimitError, UsageError
from hybrid.language.characters import typographic_hint
from hybrid.language.files import read_source
from hybrid.language.reader import without_prompt
from hybrid.prolog.process import WorkerEnded
from hybrid.prolog.session import SESSION

__all__ = ["BridgeStatus", "CbtResult", "GoalResult", "PrologError", "run_cbt", "run_goal", "status"]

CBT_FILE = Path(__file__).with_name("prolog") / "cbt.pl"
LOAD_ALLOWANCE_SECONDS = 30.0  # for compiling a handler, on top of a goal's time limit
CBT_GRACE_SECONDS = 2.0  # for cbt.pl to stop by itself and report its steps
# Handlers share a worker, each in a module of its own. One that can tell gets `user`, and a worker to itself.
_NEEDS_USER = re.compile(
    r"\buser\s*:|\b(portray|term_expansion|goal_expansion|current_chr_constraint)\("
    r"|\b(library_directory|file_search_path)\("
)
# So does one that loads files, which may add to `user` or call into it.
_LOADS = re.compile(
    r":-\s*\[|\b(use_module|ensure_loaded|consult|compile|load_files|include)\((?!\s*library\()"
)
_IS_MODULE = re.compile(r"^:-\s*module\(", re.MULTILINE)

SearchStatus = Literal["sat", "unsat", "timeout"]


class PrologError(HybridError):
    """SWI-Prolog halted, crashed, or could not run the baseline."""


class Clauses(Protocol):
    @property
    def variable_count(self) -> int: ...

    @property
    def clauses(self) -> Sequence[Sequence[int]]: ...


@dataclass(frozen=True)
class BridgeStatus:
    """Which bridge runs, or how to get one. It prints as one line."""

    name: str | None
    version: str | None
    message: str

    @property
    def available(self) -> bool:
        return self.name is not None

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class GoalResult:
    """The first answer to a goal. Terms are text, as writeq prints them."""

    success: bool
    bindings: dict[str, str]  # without the variables that stayed unbound
    store: tuple[str, ...]
    output: str
    error: str | None  # the exception that the goal raised
    load_output: str
    load_errors: tuple[str, ...]  # as in swipl, the goal runs in spite of these
    warnings: tuple[str, ...]
    seconds: float  # CPU time of the goal alone; 0 if it raised
    peak_bytes: int  # the worker's peak resident memory
    priorities: dict[str, int] = field(default_factory=dict, repr=False)  # of each binding's operator
    residual_goals: tuple[str, ...] = ()  # those that wait, such as dif(A,3) or D in 0..9


@dataclass(frozen=True)
class CbtResult:
    """What the baseline found. It counts steps as the strategy `cbt` does."""

    status: SearchStatus
    steps: int
    values: tuple[int, ...] | None  # V1..Vn, if satisfiable
    seconds: float  # CPU time for posting plus search
    peak_bytes: int


def status() -> BridgeStatus:
    """Find out whether SWI-Prolog runs, by starting the worker."""
    try:
        with SESSION.worker() as worker:
            version = SESSION.version
            return BridgeStatus(worker.bridge, version, f"SWI-Prolog {version} through {worker.bridge}")
    except EngineUnavailableError as error:
        return BridgeStatus(None, None, str(error))


def run_goal(
    goal: str,
    *,
    path: str | os.PathLike[str] | None = None,
    text: str | None = None,
    optimise: bool = False,
    timeout: float | None = None,
) -> GoalResult:
    """Run a goal, on an empty store, in the module of the handler at `path` or in `text`.

    Given both, `path` only names the text. `optimise` means optimise, debug off and optimize full, unless
    the handler sets its own options. A goal still running after `timeout` seconds raises TimeLimitError.
    """
    return run_answers(goal, path=path, text=text, optimise=optimise, timeout=timeout, most=1)[0]


def run_answers(
    goal: str,
    *,
    path: str | os.PathLike[str] | None,
    text: str | None,
    optimise: bool = False,
    timeout: float | None,
    most: int | None,
    firings: int | None = None,
) -> list[GoalResult]:
    """Up to `most` answers, each with the output since the one before. The last may fail or raise."""
    _check_timeout(timeout)
    if not isinstance(goal, str) or not isinstance(text, str | None):
        raise UsageError("SWI-Prolog takes the goal and the handler as text, or the handler's file as path=")
    if text is None:
        text = "" if path is None else read_source(os.fspath(path)).text
    file = os.path.abspath("<text>" if path is None else path)
    load = {
        "action": "load",
        "file": file,
        "text": text,
        "optimise": bool(optimise),
        "firings": firings,
        "in_user": any(map(_NEEDS_USER.search, (text, goal)))
        or bool(_LOADS.search(text) and not _IS_MODULE.search(text)),
    }
    load_timeout = None if timeout is None else timeout + LOAD_ALLOWANCE_SECONDS
    try:
        with SESSION.worker() as worker:
            handler = worker.ask(load, load_timeout)
            if "stale" in handler:
                worker = SESSION.restart()
                handler = worker.ask(load, load_timeout)
            run = {"action": "run", "module": handler["module"], "goal": without_prompt(goal), "most": most}
            reply = worker.ask(run, timeout)
    except WorkerEnded as ending:
        raise PrologError(f"SWI-Prolog halted or crashed before it answered ({ending})") from None
    if reply["passed_limit"]:
        raise LimitError("the handler passed its limit on firings")

    def plain(text: str) -> str:
        """In swipl, a handler that declares no module is in `user`."""
        return text.replace(handler["module"], "user") if handler["is_made_up"] else text

    starts = [0, *(answer["written"] for answer in reply["answers"])]
    return [
        GoalResult(
            success=answer.get("success", False),
            bindings={name: plain(value) for name, value, _ in answer.get("bindings", ())},
            store=tuple(map(plain, answer.get("store", ()))),
            output=plain(reply["output"][start : answer["written"]]),
            error=answer.get("error") and _with_hint(answer["error"], goal),
            load_output=handler["output"],
            load_errors=tuple(_with_hint(error, _line_of(error, file, text)) for error in handler["errors"]),
            warnings=(*handler["warnings"], *reply["warnings"]),
            seconds=answer.get("seconds", 0.0),
            peak_bytes=reply["peak_bytes"],
            priorities={name: priority for name, _, priority in answer.get("bindings", ())},
            residual_goals=tuple(map(plain, answer.get("residual_goals", ()))),
        )
        for start, answer in zip(starts, reply["answers"], strict=False)
    ]


def run_cbt(formula: Clauses, timeout: float | None = None) -> CbtResult:
    """Solve a formula by chronological backtracking in SWI-Prolog. The time limit excludes start-up."""
    _check_timeout(timeout)
    if timeout == math.inf:
        timeout = None
    limit = "none" if timeout is None else f"{timeout:f}"
    goal = f"cbt({_formula_arguments(formula)}, {limit}, Status, Steps, Values)"
    # Reading a large formula comes before the search's own clock starts.
    patience = None if timeout is None else timeout + CBT_GRACE_SECONDS + len(goal) / 100_000
    try:
        result = run_goal(goal, path=CBT_FILE, optimise=True, timeout=patience)
    except TimeLimitError:
        return CbtResult("timeout", 0, None, timeout or 0.0, 0)
    if result.load_errors or not result.success:
        cause = "\n".join(result.load_errors) or result.error
        raise PrologError(f"SWI-Prolog could not run {CBT_FILE}: {cause}")
    verdict = cast(SearchStatus, result.bindings["Status"])
    values = tuple(json.loads(result.bindings["Values"])) if verdict == "sat" else None
    return CbtResult(verdict, int(result.bindings["Steps"]), values, result.seconds, result.peak_bytes)


def _with_hint(error: str, text: str) -> str:
    first, *rest = error.split("\n")
    return "\n".join([first + typographic_hint(text), *rest]) if "Syntax error" in first else error


def _line_of(error: str, file: str, text: str) -> str:
    """The line that a syntax error points at. `text` is that of `file`, which may have loaded others."""
    if not (place := re.match(r"(.*):(\d+):\d+: Syntax error", error)):
        return ""
    if place[1] != file:
        try:
            text = read_source(place[1]).text
        except HybridError:
            return ""
    lines = text.split("\n")[int(place[2]) - 1 :]
    return "\n".join(lines if "End of file" in error else lines[:1])  # that one points at the clause's start


def _check_timeout(timeout: float | None) -> None:
    if timeout is not None and not (isinstance(timeout, int | float) and timeout >= 0):
        raise UsageError(f"timeout must be a number of seconds, 0 or more, not {timeout!r}")


def _formula_arguments(formula: Clauses) -> str:
    try:
        count = operator.index(formula.variable_count)
        clauses = [[operator.index(literal) for literal in clause] for clause in formula.clauses]
    except AttributeError:
        raise UsageError(f"expected a Formula, as read_dimacs gives, not {type(formula).__name__}") from None
    except TypeError as error:
        raise UsageError(f"a formula consists of integers: {error}") from None
    if count < 0:
        raise UsageError(f"a formula cannot have {count} variables")
    for number, clause in enumerate(clauses, 1):
        if not all(0 < abs(literal) <= count for literal in clause):
            raise UsageError(f"clause {number}, {clause}, names a variable outside 1..{count}")
    return f"{count}, {clauses}"
