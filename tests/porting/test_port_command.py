from pathlib import Path

import pytest

from hybrid.cli.handlers import load_handler
from hybrid.cli.main import main

EXAMPLES = Path(__file__).parents[2] / "examples"
START = "from hybrid.rules import *\nrules = Rules()\n"


def port(capsys, path, language):
    return main(["port", str(path), "--to", language]), *capsys.readouterr()


def test_both_ways(capsys, module):
    code, python, errors = port(capsys, EXAMPLES / "handlers/leq.chr", "python")
    assert (code, errors) == (0, "")
    code, text, errors = port(capsys, module(python), "prolog")
    assert (code, errors) == (0, "")
    assert "\nidempotence @ leq(X, Y) \\ leq(X, Y) <=> true.\n" in text


def test_each_rule_with_a_python_function_is_reported(capsys, module):
    path = module(
        f"{START}a, p = rules.constraint('a', 1), rules.predicate('p', 1)\n(X,) = variables('X')\n"
        "rules.rule('first', remove=a(X), when=function(len)(X) > function(abs)(X))\n"
        "rules.rule('fine', remove=a(0))\n"
        "rules.clause(p(X), function(print)(X))\n"
    )
    assert port(capsys, path, "prolog") == (
        1,
        "",
        "error: cannot write this handler in Prolog:\n"
        f"  {path}:5: the rule first calls the Python functions len, abs\n"
        f"  {path}:7: this clause of p/1 calls the Python function print\n",
    )


def test_a_file_in_the_wanted_language_is_bad_usage(capsys):
    with pytest.raises(SystemExit, match="2"):
        port(capsys, EXAMPLES / "rules/leq.py", "python")
    assert "already Python" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = (1,\n", ":1:5: syntax error: '(' was never closed"),
        (f"{START}rules.rule(remove=leq(1))\n", ":3:19: NameError: name 'leq' is not defined"),
        (f"{START}rules.rule(guard=1)\n", ":3:1: TypeError:"),
        ("import sys\nsys.exit(3)\n", ":2:1: SystemExit: 3"),
        ("x = 1\n", ": it defines no handler"),
        (f"{START}other = Rules()\n", ": it defines rules and other; name one handler `handler`"),
    ],
)
def test_a_bad_module_gets_one_message(text, message, capsys, module):
    path = module(text)
    code, output, errors = port(capsys, path, "prolog")
    assert (code, output) == (1, "")
    assert errors.startswith(f"error: {path}{message}")


def test_a_module_may_print_and_import_its_neighbours(capsys, module, tmp_path):
    (tmp_path / "neighbour_of_rules.py").write_text("NAME = 'near'\n")
    path = module(
        f"{START}from neighbour_of_rules import NAME\nprint('noise')\nrules.constraint(NAME, 1)\n"
        "if __name__ == '__main__':\n    raise SystemExit\n"
    )
    expected = ":- use_module(library(chr)).\n\n:- chr_constraint near/1.\n"
    assert port(capsys, path, "prolog") == (0, expected, "noise\n")


@pytest.mark.parametrize(
    ("encoding", "first_line"), [("utf-8-sig", ""), ("utf-16", ""), ("cp1251", "# coding: cp1251\r\n")]
)
def test_a_module_loads_however_it_was_saved(encoding, first_line, tmp_path):
    path = tmp_path / "saved.py"
    path.write_bytes(f"{first_line}{START}rules.constraint('сумма', 1)\r\n".encode(encoding))
    assert "сумма/1" in repr(load_handler(path))
