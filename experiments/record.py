"""The JSON record of a sweep."""

import json
from collections.abc import Sequence

from experiments.instances import Selection
from experiments.runs import Results
from experiments.sweep import Engines

FORMAT_VERSION = 1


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
