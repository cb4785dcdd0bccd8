"""What a cluster's worker finds out about its machine. That runs in a new process, which needs no Dask."""

from dataclasses import dataclass

from experiments.machine import Machine, source_digest, this_machine
from experiments.sweep import Engines, prepare_engines
from hybrid.errors import HybridError

Survey = tuple[Engines, Machine]


@dataclass(frozen=True)
class Request:
    """What a sweep asks of every worker."""

    wanted: tuple[str, ...]
    strategies: tuple[str, ...]
    source_digest: str
    client: str  # so that each sweep gets a survey of its own


def look_around(request: Request) -> Survey | str:
    if source_digest() != request.source_digest:
        codes = f"code {source_digest():.8}, not {request.source_digest:.8}"
        return f"its version of hybrid-chr differs from the one that started the sweep ({codes})"
    try:
        engines = prepare_engines(request.wanted, request.strategies)
    except HybridError as error:
        return str(error)
    return engines, this_machine(engines.prolog_version, engines.bridge)
