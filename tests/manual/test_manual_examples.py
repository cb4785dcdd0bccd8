"""Every example in the manual runs, and prints what the page says."""

import codeop
import shutil

import pytest
from manual_examples import run_blocks
from manual_pages import PAGES, ROOT, tokens_of
from markdown_it import MarkdownIt


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_of(page, native, prolog):
    shutil.copytree(ROOT / "examples", "examples")
    run_blocks(page, tokens_of(page))


def test_the_tutorial_can_be_typed_at_the_prompt():
    """There, only an empty line ends an indented block."""
    blocks = [token.content for token in tokens_of("docs/tutorial.md") if token.info == "python"]
    entry = []
    for line in "\n".join(blocks).split("\n"):
        entry.append(line)
        if codeop.compile_command("\n".join(entry)):
            entry.clear()
    assert blocks and not entry


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("```python\nprint(1 + 1)  # 3\n```", "page:2\nshown:\n3\nprinted:\n2"),
        ("```python\nif False:\n    print(1)  # 1\n```", "page:3: this line never ran"),
        ("```python\nprint('a')\n```\n```text output\nb\n```", "page:4\nshown:\nb"),
        ("```console\n$ echo one two\none ... three\n```", "printed:\none two"),
        ("```console\n$ false\n...\n```", "false failed"),
        ("```console\necho\n```", "starts with"),
        ("```pyhton\n1\n```", "unknown kind"),
    ],
)
def test_a_wrong_example_is_noticed(text, complaint):
    with pytest.raises(AssertionError, match=complaint):
        run_blocks("page", MarkdownIt().parse(text))
