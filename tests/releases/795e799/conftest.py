import os
import subprocess
import sys

import pytest


@pytest.fixture
def python(tmp_path):
    """Runs Python in an empty folder, as a user would. Other keywords are environment variables."""

    def run(*arguments, stdin="", code=0, **variables):
        environment = {name: value for name, value in os.environ.items() if name != "HYBRID_AIM_DIR"}
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=tmp_path,
            env=environment | {name: str(value) for name, value in variables.items()},
            input=stdin,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == code, done.stdout + done.stderr
        return done

    return run


@pytest.fixture
def compare(python):
    return lambda *arguments, **more: python("-m", "experiments.compare", "--offline", *arguments, **more)
