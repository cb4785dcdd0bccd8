"""The JSON record of a sweep."""

import json
from dataclasses import asdict

from experiments.findings import Findings
from experiments.runs import medians, repetitions

FORMAT_VERSION = 1


def to_json(findings: Findings) -> str:
    samples = repetitions(findings.results)
    place = {machine: index for index, machine in enumerate(findings.machines)}
    record = {
        "version": FORMAT_VERSION,
        "generated": findings.folder is None,
        "bridge": findings.bridge,
        "settings": findings.sweep.settings() | {"source_digest": findings.begun_by},
        "machines": [asdict(machine) for machine in place],
        "disagreements": findings.disagreements,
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
                "samples": [
                    {
                        "status": each.status,
                        "seconds": each.seconds,
                        "machine": place[each.machine] if each.machine else None,
                    }
                    for each in samples[run]
                ],
            }
            for run, outcome in medians(findings.results).items()
        ],
    }
    return json.dumps(record, indent=2) + "\n"
