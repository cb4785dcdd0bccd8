"""Links and paths in the manual lead somewhere, and the README leads to every page."""

import re
from itertools import pairwise
from pathlib import Path

import pytest
from manual_pages import PAGES, ROOT, inline_tokens_of, tokens_of

PATH_IN_THE_PROJECT = re.compile(r"(\.ci|docs|examples|experiments|hybrid|scripts|tests)/[\w./-]*")


def links_of(page):
    pictures = [picture.attrs["src"] for picture in inline_tokens_of(page, "image")]
    return [link.attrs["href"] for link in inline_tokens_of(page, "link_open")] + pictures


def anchors_of(page):
    titles = [text.content for opening, text in pairwise(tokens_of(page)) if opening.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES)
def test_the_links_of(page):
    for link in links_of(page):
        if not link.startswith("https://"):
            file, _, anchor = link.partition("#")
            target = Path(page).parent / file if file else page
            assert (ROOT / target).exists(), link
            assert not anchor or anchor in anchors_of(target), link


@pytest.mark.parametrize("page", PAGES)
def test_the_paths_in(page):
    spans = [span.content for span in inline_tokens_of(page, "code_inline")]
    assert not [each for each in spans if PATH_IN_THE_PROJECT.fullmatch(each) and not (ROOT / each).exists()]


def test_every_picture_is_shown_and_described():
    pictures = [picture for page in PAGES for picture in inline_tokens_of(page, "image")]
    assert {Path(each.attrs["src"]).name for each in pictures} == {
        path.name for path in (ROOT / "docs" / "pictures").glob("*.svg")
    }
    assert all(each.content for each in pictures)


def test_the_readme_lists_every_page():
    assert set(PAGES) - {"README.md"} <= set(links_of("README.md"))
