"""SWI-Prolog starts three times as fast if its CHR compiler is precompiled, and the tests start it often."""

import os
import shutil
import subprocess

# It compiles copies, as the library's own folder is not ours to write to.
COPY = """
use_module(library(chr)),
forall(member(Name, ['chr_translate.pl', 'guard_entailment.pl']),
       ( absolute_file_name(chr(Name), File, [access(read)]), copy_file(File, Name) ))
"""
COMPILE = "use_module(library(chr)), qcompile([guard_entailment, chr_translate])"


def precompile_chr(folder):
    """Returns the environment variables that make SWI-Prolog look there first, or none if this fails."""
    if not shutil.which("swipl"):
        return {}
    (library := folder / "swi-prolog" / "lib" / "chr").mkdir(parents=True)
    settings = {"XDG_CONFIG_DIRS": f"{folder}:{os.environ.get('XDG_CONFIG_DIRS', '/etc/xdg')}"}
    for goal in COPY, COMPILE:
        command = ["swipl", "-f", "none", "-O", "-g", goal, "-t", "halt"]
        if subprocess.run(command, cwd=library, env=os.environ | settings, capture_output=True).returncode:
            return {}
    return settings
