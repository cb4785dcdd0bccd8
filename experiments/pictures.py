"""Draw the manual's pictures from the project's own output."""

import argparse
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from hybrid.cli.namespace import use_our_experiments

if __name__ == "__main__":
    use_our_experiments()

from experiments.bench.record import draw_saved
from experiments.instances import find_instances
from experiments.measuring import measure
from experiments.options import names_from
from experiments.paper import PAPER_STRATEGIES
from experiments.report.folder import check_chart_file
from experiments.sweep import Sweep
from experiments.tables import build_tables
from experiments.validation import find_disagreements
from hybrid import Handler, Store, Var
from hybrid.cli.guard import run_guarded
from hybrid.errors import HybridError, UsageError
from hybrid.store.explanation.steps import facts_text, origin_text

PICTURES = ("derivation", "deletion", "speed", "steps")
_ROOT = Path(__file__).parent.parent
FOLDER = _ROOT / "docs" / "pictures"
_DELETED = "review"


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m experiments.pictures", description=__doc__, allow_abbrev=False
    )
    add = parser.add_argument
    add(
        "--only", type=names_from(PICTURES), metavar="A,B", help=f"among {', '.join(PICTURES)} (default: all)"
    )
    add(
        "--bench",
        type=Path,
        metavar="FILE",
        help="what `experiments.bench --json` wrote; without it, speed is left out",
    )
    add(
        "--out",
        type=Path,
        default=FOLDER,
        metavar="DIR",
        help="(default: docs/pictures)",
    )
    add("--offline", action="store_true", help="never download the AIM instances")
    options = parser.parse_args(argv)
    if "speed" in (options.only or ()) and not options.bench:
        parser.error("the picture speed needs --bench FILE")
    return run_guarded(lambda: _draw_all(options))


def _draw_all(options: argparse.Namespace) -> int:
    options.out.mkdir(parents=True, exist_ok=True)
    for name in options.only or [each for each in PICTURES if each != "speed" or options.bench]:
        file = options.out / f"{name}.svg"
        if name == "steps":
            _draw_steps(file, options.offline)
        elif name == "speed":
            draw_saved(options.bench, file)
        else:
            file.write_bytes(_svg(derivation_graph() if name == "derivation" else deletion_graph()))
        print(file)
    return 0


def _draw_steps(file: Path, offline: bool) -> None:
    check_chart_file(file)
    from experiments.report.charts import draw_charts  # needs matplotlib

    selection = find_instances(None, None, offline)
    if selection.folder is None:
        raise UsageError("the picture steps needs the paper's instances: set HYBRID_AIM_DIR, or run online")
    results = {run: measure(run) for run in Sweep(selection.instances, ["auto"], PAPER_STRATEGIES).runs()}
    if disagreements := find_disagreements(results):
        raise HybridError(disagreements[0])
    steps, _runtime = draw_charts(build_tables(results))
    steps.save(file)


def _example() -> tuple[Store, list[Var]]:
    """The README's store, with its conflict."""
    store = Handler.load(_ROOT / "examples" / "handlers" / "leq.chr").store("python")
    a, b = store.vars("A B")
    store.add("leq", a, b, by="spec")
    store.add("leq", b, a, by="review")
    store.equal([a, b], [1, 2], by="data")
    return store, [a, b]


def derivation_graph() -> str:
    return _example()[0].why().to_dot()


def deletion_graph() -> str:
    store, variables = _example()
    # In this example the conflict rests on every input.
    inputs = [
        (label, escape(f"{facts_text(step)} {origin_text(step)}"))
        for step in store.why().steps
        for label in step.labels
    ]
    before = _store_table("Before", store, variables, inputs)
    store.delete(_DELETED)
    after = _store_table("After", store, variables, inputs)
    return f"""digraph deletion {{
  rankdir=LR;
  node [shape=plain, fontname="Helvetica"];
  before [label=<{before}>];
  after [label=<{after}>];
  before -> after [fontname="Courier", label=" store.delete(\\"{_DELETED}\\") "];
}}
"""


def _store_table(
    title: str, store: Store, variables: Sequence[Var], inputs: Iterable[tuple[str, str]]
) -> str:
    """`inputs` are labels with their lines of markup. One that was deleted is struck out."""
    is_consistent = store.is_consistent()
    given = [
        line if label in store.labels() else f'<font color="gray45"><s>{line}</s></font>'
        for label, line in inputs
    ]
    bindings = [f"{each} = {store.value(each)}" for each in variables if store.is_bound(each)]
    conflict = [] if is_consistent else [f"rests on {', '.join(map(repr, sorted(store.explanation())))}"]
    rows: dict[str, tuple[Iterable[str], str]] = {
        "Inputs": (given, "lightyellow"),
        "Constraints": (map(escape, map(str, store.constraints())), "white"),
        "Bindings": (map(escape, bindings), "white"),
        "Conflict": (map(escape, conflict), "white" if is_consistent else "mistyrose"),
    }
    cells = "".join(
        f'<tr><td align="left" bgcolor="gray95">{name}</td><td align="left" balign="left" bgcolor="{colour}">'
        f"{'<br/>'.join(lines) or 'none'}</td></tr>"
        for name, (lines, colour) in rows.items()
    )
    return (
        '<table border="0" cellborder="1" cellspacing="0" cellpadding="6" color="gray60">'
        f'<tr><td colspan="2" border="0"><b>{title}</b></td></tr>{cells}</table>'
    )


def _svg(graph: str) -> bytes:
    if not shutil.which("dot"):
        raise UsageError("the pictures derivation and deletion need the program dot: install Graphviz")
    command = ["dot", "-Tsvg", "-Gbgcolor=white", "-Gpad=0.2"]
    done = subprocess.run(command, input=graph.encode(), capture_output=True, check=False)
    if done.returncode:
        raise HybridError(f"dot failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout[done.stdout.index(b"<svg") :]  # what comes before it names the version of Graphviz


if __name__ == "__main__":
    sys.exit(main())
