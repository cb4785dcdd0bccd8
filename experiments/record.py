"""The JSON record of a sweep."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from experiments.instances import Selection
from experiments.runs import Results
from experiments.sweep import Engines
from hybrid.errors import UsageError

FORMAT_VERSION = 1


def check_writable(path: Path) -> None:
    """Find out now, and not after the sweep, that its record has nowhere to go."""
    if path.is_dir():
        raise UsageError(f"{path}: this is a folder; --json takes a file name")
    if not path.parent.is_dir():
        raise UsageError(f"{path}: the folder {path.parent} does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise UsageError(f"{path}: no permission to write")


def to_json(results: Results, selection: Selection, engines: Engines, disagreements: Sequence[str]) -> str:
    record = {
        "version": FORMAT_VERSION,
        "generated": selection.folder is None,
        "bridge": engines.bridge,
        "disagreements": disagreements,
        "runs": [
            {
                "instance": run.instance.name,
                "engine": run.engine,
                "strategy": run.strategy,
                "status": outcome.status,
                "steps": outcome.steps,
                "seconds": outcome.seconds,
                "peak_bytes": outcome.peak_bytes,
                "detail": outcome.detail,
            }
            for run, outcome in results.items()
        ],
    }
    return json.dumps(record, indent=2) + "\n"
