import itertools

import pytest

from hybrid.cli.handlers import read_program
from hybrid.porting.to_prolog import write_prolog
from hybrid.porting.to_python import write_python


@pytest.fixture
def module(tmp_path):
    """Writes a Python module and returns its path."""
    numbers = itertools.count()

    def write(text):
        path = tmp_path / f"module{next(numbers)}.py"
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def round_trip(module):
    """A Program as Python text, and that as Prolog text."""

    def port(program):
        python = write_python(program)
        return python, write_prolog(read_program(module(python)))

    return port
