"""Compiles the search with mypyc where that works. Elsewhere the same source runs as plain Python."""

import runpy
import shutil
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = "hybrid.search"
SOURCE = Path(*PACKAGE.split("."))
SPEEDUP = runpy.run_path(str(SOURCE / "speedup.py"))
BUILD_NAME = SPEEDUP["build_name"]()
# Otherwise each call within the library goes through its symbol table, and none is inlined.
DIRECT_CALLS = (
    ["-fno-semantic-interposition", "-fno-plt", "-fvisibility=hidden"] if sys.platform == "linux" else []
)


def search_extensions(scratch: str) -> list[Extension]:
    from mypyc.build import mypycify

    sources = [str(SOURCE / f"{module}.py") for module in SPEEDUP["COMPILED_MODULES"]]
    extensions: list[Extension] = mypycify(
        ["--follow-imports=silent", f"--cache-dir={scratch}/mypy", *sources],
        group_name=f"{PACKAGE}.loops",
        target_dir=scratch,
        debug_level="0",
    )
    for extension in extensions:
        extension.name = extension.name.replace(PACKAGE, f"{PACKAGE}.{BUILD_NAME}")
        extension.extra_compile_args = [*extension.extra_compile_args, *DIRECT_CALLS]
    return extensions


class OptionalBuild(build_ext):
    """Builds all of the modules or none: compiled classes cannot be mixed with their interpreted twins."""

    def run(self) -> None:
        root = Path() if self.inplace else Path(self.build_lib)
        for old_build in (root / SOURCE).glob(f"{SPEEDUP['BUILD_PREFIX']}*"):
            shutil.rmtree(old_build)
        folder = root / SOURCE / BUILD_NAME
        try:
            folder.mkdir(parents=True)
            self.extensions = self.build(search_extensions(self.build_temp))
        except (Exception, SystemExit) as error:  # mypyc exits on source that it cannot compile
            self.warn(f"the search will run as plain Python, because compiling it failed: {error}")
            shutil.rmtree(folder, ignore_errors=True)
            self.extensions = []

    def build(self, extensions: list[Extension]) -> list[Extension]:
        """A command's list of extensions is final before it runs, so a second command builds these."""
        self.distribution.ext_modules = extensions
        command = build_ext(self.distribution)
        command.inplace, command.build_lib, command.build_temp = self.inplace, self.build_lib, self.build_temp
        command.ensure_finalized()
        command.run()
        return extensions


# The placeholder makes setuptools run OptionalBuild. Commands that only read metadata then skip mypyc.
setup(ext_modules=[Extension(PACKAGE, [])], cmdclass={"build_ext": OptionalBuild})
