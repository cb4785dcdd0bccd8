"""Spares the tests most of the C compiler's time, through cc.sh. With CC set, nothing is spared.

- Many tests start from an empty cache. The runtime is compiled only once for each set of flags.
- A handler that a test makes up is compiled without optimisation, unless the test is marked `optimised`.
  The checkout's files, library(clpfd) alone, and all that a subprocess compiles keep the real flags,
  though those with specialised code do so only with HYBRID_THOROUGH=1.
"""

import os
import shlex
import shutil
from pathlib import Path

from hybrid.compiler.to_c.emitter import CEmitter

CHECKOUT = Path(__file__).parents[2]
THROW_AWAY = "/* throw-away */\n"


def put_compiler_on_path(folder):
    if compiler := shutil.which("cc"):
        folder.mkdir()
        command = shlex.join(["/bin/sh", str(Path(__file__).with_name("cc.sh")), compiler, str(folder)])
        (folder / "cc").write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (folder / "cc").chmod(0o755)
        os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ['PATH']}"


class QuickEmitter(CEmitter):
    def __init__(self, plan):
        super().__init__(plan)
        program = plan.program
        is_library = 0 < program.private_kinds == len(program.constraints)
        file = Path(program.file).absolute()
        is_checked_in = file.is_relative_to(CHECKOUT) and file.exists()
        self.first_line = "" if is_library or is_checked_in else THROW_AWAY

    def emit(self):
        return self.first_line + super().emit()


class OptimisingEmitter(CEmitter):
    def emit(self):
        return "/* optimised */\n" + super().emit()
