"""Compiles generated C against the runtime, and keeps the results in the user's cache.

An entry is named by a digest of all that went into it, and ends in a digest of its own bytes, which loaders
ignore. Entries appear by renaming, so processes can fill the cache at once, and a damaged one is rebuilt.
"""

from __future__ import annotations

import hashlib
import os
import shlex
import shutil
import sys
import sysconfig
from dataclasses import dataclass
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, ModuleSpec
from pathlib import Path
from types import ModuleType

from hybrid.cache import cache_dir
from hybrid.errors import EngineUnavailableError
from hybrid.native_engine.notice import Notice

_FORMAT_VERSION = 1
_RUNTIME = Path(__file__).with_name("c")
_FLAGS = [
    "-std=gnu11",
    "-O2",
    "-fPIC",
    "-falign-functions=64",  # or the speed of a loop depends on the size of all that comes before it
    "-fno-plt",
    "-fno-tree-vectorize",
    "-fvisibility=hidden",
    "-fno-strict-aliasing",
    "-ffp-contract=off",
    "-pipe",
]
# These passes of GCC would merge the executor's jumps, which are each easier to predict on their own.
_SKIPPED_IN_EXECUTOR = ["-fno-crossjumping", "-fno-gcse"]
_EXECUTOR_UNIT = "interpreter_core.c"
# These take a good part of its time, and gain next to nothing on the rest of our code.
_SKIPPED_PASSES = [
    *_SKIPPED_IN_EXECUTOR,
    "-fno-code-hoisting",
    "-fno-cse-follow-jumps",
    "-fno-expensive-optimizations",
    "-fno-inline-functions",
    "-fno-move-loop-invariants",
    "-fno-rerun-cse-after-loop",
    "-fno-schedule-insns2",
    "-fno-tree-pre",
]
_SEAL_BYTES = hashlib.sha256().digest_size

_loaded: dict[str, ModuleType] = {}


def find_compiler() -> list[str]:
    """The command that compiles C here. Raises EngineUnavailableError, with the remedy, if none can."""
    if os.name != "posix" or sys.maxsize < 1 << 62 or sysconfig.get_config_var("Py_GIL_DISABLED"):
        raise EngineUnavailableError(
            "the native engine needs a 64-bit Linux, macOS or BSD, and a Python with the GIL"
        )
    # In another folder, a relative path is another compiler, whose entries must have other names.
    chosen = [
        str(Path(word).absolute()) if os.sep in word and shutil.which(word) else word
        for word in _words_of("CC")
    ]
    commands = [chosen] if chosen else [["cc"], ["gcc"], ["clang"]]
    command = next((each for each in commands if shutil.which(each[0])), None)
    if command is None:
        raise EngineUnavailableError("no C compiler was found (install gcc or clang, or set CC)")
    if not (Path(sysconfig.get_path("include")) / "Python.h").exists():
        raise EngineUnavailableError(
            "Python's C headers were not found (install python3-dev or python3-devel)"
        )
    return command


def _words_of(variable: str) -> list[str]:
    try:
        return shlex.split(os.environ.get(variable, ""))
    except ValueError as error:
        raise EngineUnavailableError(f"{variable} cannot be split into words: {error}") from None


@dataclass(frozen=True)
class Build:
    """What makes one handler's extension module, and the names of its entries."""

    source: str
    command: list[str]
    runtime_key: str
    key: str

    @classmethod
    def of(cls, source: str) -> Build:
        command = [*find_compiler(), *_FLAGS, *_words_of("HYBRID_CFLAGS")]
        runtime_key = _digest(_runtime_digest(), sys.version, EXTENSION_SUFFIXES[0], *command)
        return cls(source, command, runtime_key, _digest(runtime_key, source))

    def library_in(self, folder: Path) -> Path:
        return folder / f"handler-{self.key}.so"

    def is_in(self, folder: Path) -> bool:
        return _is_intact(self.library_in(folder))

    def compile_into(self, folder: Path) -> None:
        _build(self.command, self.source, folder / f"runtime-{self.runtime_key}.zip", self.library_in(folder))


class NotCompiledYet(Exception):
    """For a caller that would not wait for the compiler."""

    def __init__(self, build: Build) -> None:
        self.build = build


def cache_folder() -> Path:
    return cache_dir() / f"native-v{_FORMAT_VERSION}"


def make_writable(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    if not os.access(folder, os.W_OK):
        raise PermissionError(f"{folder} cannot be written")


def load_extension(source: str, *, wait: bool = True) -> ModuleType:
    build = Build.of(source)
    if build.key not in _loaded:
        try:
            _loaded[build.key] = _load(build, cache_folder(), wait)
        except (OSError, ImportError):  # the cache is read-only, or may not hold programs
            import tempfile

            try:
                with tempfile.TemporaryDirectory(prefix="hybrid-") as folder:
                    _loaded[build.key] = _load(build, Path(folder), wait)
            except (OSError, ImportError) as error:
                raise EngineUnavailableError(f"the compiled handler cannot be loaded: {error}") from error
    return _loaded[build.key]


def _load(build: Build, folder: Path, wait: bool) -> ModuleType:
    if not build.is_in(folder):
        if not wait:
            raise NotCompiledYet(build)
        make_writable(folder)
        with Notice(build.key):
            build.compile_into(folder)
    loader = ExtensionFileLoader("_hybrid_handler", str(build.library_in(folder)))
    return loader.create_module(ModuleSpec(loader.name, loader, origin=loader.path))


def _build(command: list[str], source: str, runtime: Path, library: Path) -> None:
    """It works outside the cache, so that can be deleted while a build runs in the background."""
    import tempfile
    from concurrent.futures import ThreadPoolExecutor

    with tempfile.TemporaryDirectory(prefix="hybrid-building-") as name:
        work = Path(name)
        (work / "handler.c").write_text(source, encoding="ascii")
        is_cached = _is_intact(runtime)
        units = [work / "handler.c", *([] if is_cached else _runtime_units(work))]
        includes = [f"-I{path}" for path in (_RUNTIME, *map(sysconfig.get_path, ("include", "platinclude")))]
        can_skip = _accepts(command, _SKIPPED_PASSES)

        def compiled(unit: Path) -> Path:
            flags, output = _skipped_passes(unit) if can_skip else [], unit.with_suffix(".o")
            _run([*command, *flags, *includes, "-c", str(unit), "-o", str(output)])
            return output

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            handler, *objects = pool.map(compiled, units)
        if is_cached:
            objects = _unpack(runtime, work)
        else:
            _publish(_pack(objects, work / "runtime.zip"), runtime)
        undefined = ["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else []
        inputs = map(str, [handler, *objects])
        _run([*command, "-shared", *undefined, *inputs, "-lm", "-o", str(work / "handler.so")])
        _publish(work / "handler.so", library)


def _pack(objects: list[Path], archive: Path) -> Path:
    """`ld -r` could join them, but Apple's makes their hidden symbols local, and a handler needs those."""
    from zipfile import ZipFile, ZipInfo

    with ZipFile(archive, "w") as packed:
        for each in objects:
            packed.writestr(ZipInfo(each.name), each.read_bytes())
    return archive


def _unpack(entry: Path, folder: Path) -> list[Path]:
    from io import BytesIO
    from zipfile import ZipFile

    with ZipFile(BytesIO(entry.read_bytes()[:-_SEAL_BYTES])) as packed:
        return [Path(packed.extract(name, folder)) for name in packed.namelist()]


def _skipped_passes(unit: Path) -> list[str]:
    return _SKIPPED_IN_EXECUTOR if unit.name == _EXECUTOR_UNIT else _SKIPPED_PASSES


def _accepts(command: list[str], flags: list[str]) -> bool:
    import subprocess

    trial = [*command, *flags, "-Werror", "-fsyntax-only", "-x", "c", os.devnull]
    return subprocess.run(trial, capture_output=True, check=False).returncode == 0


def _runtime_units(folder: Path) -> list[Path]:
    """Two files for each folder, with and without Python's headers: it compiles sooner, and inlines more."""
    units: dict[Path, str] = {}
    for part in sorted(_RUNTIME.rglob("*.c")):
        side = "boundary" if '#include "python.h"' in part.read_text("utf-8") else "core"
        unit = folder / f"{part.parent.name}_{side}.c"
        units[unit] = units.get(unit, "") + f'#include "{part.relative_to(_RUNTIME)}"\n'
    for unit, text in units.items():
        unit.write_text(text, encoding="ascii")
    return list(units)


def _run(command: list[str]) -> None:
    """It runs in the caller's folder, where the relative paths in CC and HYBRID_CFLAGS start."""
    import subprocess

    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        lines = done.stderr.splitlines()
        cause = next(
            (line for line in lines if "error" in line), lines[0] if lines else f"exit {done.returncode}"
        )
        raise EngineUnavailableError(f"the C compiler failed: {cause}")


def _publish(built: Path, entry: Path) -> None:
    content, arriving = built.read_bytes(), entry.with_name(f"arriving-{os.urandom(8).hex()}")
    try:
        arriving.write_bytes(content + hashlib.sha256(content).digest())
        arriving.chmod(built.stat().st_mode)
        arriving.replace(entry)
    finally:
        arriving.unlink(missing_ok=True)


def _is_intact(entry: Path) -> bool:
    try:
        content = entry.read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-_SEAL_BYTES]).digest() == content[-_SEAL_BYTES:]


@cache
def _runtime_digest() -> str:
    return _digest(*(path.read_text(encoding="utf-8") for path in sorted(_RUNTIME.rglob("*.[ch]"))))


def _digest(*parts: str) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]
