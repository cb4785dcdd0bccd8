"""Runs the code blocks of a page in order, in the current folder. A block's info string says how:

python              runs, in one namespace for the page; `print(...)  # text` must print that text
text output         is all that the python block before it printed without such a comment
console             each `$ ` command runs in bash, and must print the lines below it; `...` matches anything
LANG title="NAME"   is saved as the file NAME
"""

import io
import os
import re
import subprocess
import sys
import tokenize
from pathlib import Path

SECONDS_FOR_A_COMMAND = 120
SHOWN_ONLY = {"sh", "text", "prolog", "c", "json", "bibtex"}


def run_blocks(page, tokens):
    namespace = {"__name__": "__main__"}
    printed = ""
    for block in tokens:
        if block.type != "fence":
            continue
        line = block.map[0] + 1
        where = f"{page}:{line}"
        if title := re.search(r'title="([\w.-]+)"', block.info):
            Path(title[1]).write_text(block.content, encoding="utf-8")
        elif block.info == "python":
            printed = run_python("\n" * line + block.content, page, namespace)
        elif block.info == "text output":
            check_output(where, block.content, printed)
        elif block.info == "console":
            run_console(where, block.content)
        else:
            assert block.info in SHOWN_ONLY, f"{where}: a block of the unknown kind {block.info!r}"


def run_python(code, page, namespace):
    """Returns what was printed without a comment to check it."""
    expected = {
        token.start[0]: token.string.removeprefix("#").strip()
        for token in tokenize.generate_tokens(io.StringIO(code).readline)
        if token.type == tokenize.COMMENT and token.line.lstrip().startswith("print(")
    }
    unreached = set(expected)
    rest = io.StringIO()

    def checked_print(*values, **options):
        line = sys._getframe(1).f_lineno
        text = io.StringIO() if line in expected else rest
        print(*values, **{"file": text, **options})
        if line in expected:
            unreached.discard(line)
            check_output(f"{page}:{line}", expected[line], text.getvalue())

    namespace["print"] = checked_print
    exec(compile(code, page, "exec"), namespace)
    assert not unreached, f"{page}:{min(unreached)}: this line never ran"
    return rest.getvalue()


def run_console(where, transcript):
    before, *entries = re.split(r"^\$ ", transcript, flags=re.MULTILINE)
    assert entries and not before, f"{where}: a console block starts with `$ `"
    path = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    for entry in entries:
        command, shown = re.split(r"(?<!\\)\n", entry, maxsplit=1)
        done = subprocess.run(
            ["bash", "-c", command],
            env={**os.environ, "PATH": path, "PYTHONUNBUFFERED": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=SECONDS_FOR_A_COMMAND,
        )
        # Whether this note comes depends on the cache and on the machine's speed.
        printed = re.sub(r"note: still compiling .*\n", "", done.stdout)
        check_output(f"{where}: $ {command}", shown, printed)
        assert "Traceback (most" not in done.stdout, f"{where}: $ {command}\n{done.stdout}"
        shows_its_outcome = shown.replace("...", "").strip()
        assert shows_its_outcome or not done.returncode, f"{where}: $ {command} failed:\n{done.stdout}"


def check_output(where, shown, actual):
    shown, actual = ("\n".join(map(str.rstrip, text.rstrip().splitlines())) for text in (shown, actual))
    pattern = ".*?".join(map(re.escape, shown.split("...")))
    assert re.fullmatch(pattern, actual, re.DOTALL), f"{where}\nshown:\n{shown}\nprinted:\n{actual}"
