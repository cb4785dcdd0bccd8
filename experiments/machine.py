"""The hardware and the versions that figures were measured with."""

import contextlib
import hashlib
import os
import platform
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import hybrid
from hybrid.errors import EngineUnavailableError
from hybrid.native_engine.build import find_compiler
from hybrid.version import installed_version

_SOURCE_SUFFIXES = (".py", ".c", ".h", ".chr", ".pl")


@dataclass(frozen=True)
class Machine:
    processor: str
    cores: int
    memory_bytes: int
    system: str
    python: str
    hybrid_chr: str
    source_digest: str
    c_compiler: str | None
    swi_prolog: str | None
    bridge: str | None

    @property
    def code(self) -> str:
        return f"hybrid-chr {self.hybrid_chr} (code {self.source_digest!s:.8})"

    def __str__(self) -> str:
        parts = [
            f"{self.processor}, {self.cores} cores, {self.memory_bytes / 2**30:.0f} GiB",
            self.system,
            self.python,
            self.code,
            self.c_compiler,
            self.swi_prolog and f"SWI-Prolog {self.swi_prolog} through {self.bridge}",
        ]
        return "; ".join(filter(None, parts))


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def this_machine(swi_prolog: str | None, bridge: str | None) -> Machine:
    return Machine(
        processor=_processor(),
        cores=usable_cores(),
        memory_bytes=os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"),
        system=f"{platform.system()} {platform.release()} {platform.machine()}",
        python=f"{platform.python_implementation()} {platform.python_version()}",
        hybrid_chr=installed_version(),
        source_digest=source_digest(),
        c_compiler=_compiler(),
        swi_prolog=swi_prolog,
        bridge=bridge,
    )


@cache
def source_digest() -> str:
    """Identifies the code of the engines, which a version number does not in a checkout."""
    sources = [
        path for path in Path(hybrid.__file__).parent.rglob("[!.]*") if path.suffix in _SOURCE_SUFFIXES
    ]
    digests = sorted(hashlib.sha256(path.read_bytes().replace(b"\r", b"")).digest() for path in sources)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def _processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return _first_line("sysctl", "-n", "machdep.cpu.brand_string") or platform.machine()


def _compiler() -> str | None:
    try:
        return _first_line(*find_compiler(), "--version")
    except EngineUnavailableError:
        return None


def _first_line(*command: str) -> str | None:
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    except OSError:
        return None
    return done.stdout.partition("\n")[0].strip() or None
