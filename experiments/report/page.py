"""The report as one HTML page, which needs no other file and runs no script."""

import base64
import html
from collections.abc import Iterable, Iterator, Mapping

from experiments.findings import Findings
from experiments.paper import CITATION
from experiments.tables import Column, Table
from experiments.terminal import printable

_TITLE = "Search strategies on adaptive CHR"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2128; background: #fff; max-width: 62rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; }
h2 { font-size: 1.2rem; margin-top: 2.5rem; }
img { display: block; width: 100%; max-width: 56rem; margin: 1.5rem 0; }
.passed, .failed { padding: .5rem .9rem; border-left: 4px solid #1a7f37; background: #eaf7ee; }
.failed { border-color: #b42318; background: #fdeeec; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .6rem; text-align: right; white-space: nowrap; }
th[scope=row], th[rowspan] { text-align: left; }
th[colspan] { text-align: center; }
tbody th { font-weight: normal; white-space: normal; min-width: 9.5rem; max-width: 20rem; }
tbody tr:nth-child(odd) { background: #f2f3f5; }
thead { border-bottom: 1px solid #57606a; }
tfoot { border-top: 1px solid #57606a; font-weight: bold; }
.first { border-left: 1px solid #d0d4d9; }
.paper, .note { color: #57606a; }
.mark { color: #b42318; }
.note { font-size: .85rem; margin: .4rem 0; }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def to_html(findings: Findings, pictures: Mapping[str, bytes]) -> str:
    """`pictures` maps the title of each chart to its SVG."""
    finished = any(outcome.finished for outcome in findings.results.values())
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{_TITLE}</title>\n<style>{_STYLE}</style>\n<h1>{_TITLE}</h1>",
        _tag("p", f"Measured by hybrid-chr, after {CITATION}."),
        _tag("p", findings.conclusion, "passed" if finished and not findings.problems else "failed"),
        _list([*findings.problems, *_headlines(findings)]),
        *(_picture(title, svg) for title, svg in pictures.items()),
        *(part for table in findings.tables for part in _table(table)),
        "<h2>Method</h2>",
        _list(
            [
                "A step is one deletion by the search: for a value that fails at once, or for a retreat.",
                *findings.method,
            ]
        ),
        "</html>",
    ]
    return "\n".join(parts) + "\n"


def _tag(name: str, text: str, style: str = "", attributes: str = "") -> str:
    opening = " ".join(filter(None, [name, style and f'class="{style}"', attributes]))
    return f"<{opening}>{html.escape(printable(text))}</{name}>"


def _list(items: Iterable[str]) -> str:
    return "<ul>" + "".join(_tag("li", item) for item in items) + "</ul>"


def _headlines(findings: Findings) -> Iterator[str]:
    """The totals of each strategy, as far as they cover every instance."""
    for table in reversed(findings.tables):
        for strategy, columns in table.by_strategy().items():
            complete = [each for each in columns if each.cells[-1].value and not each.cells[-1].partial]
            if complete:
                yield f"{strategy.upper()} in all: {'; '.join(map(_total, complete))}."


def _total(column: Column) -> str:
    if column.unit == "seconds":
        return f"{column.text(-1)} ms on {column.heading}"
    if column.unit == "ratio":
        return f"{column.heading.removeprefix('prolog/')} is {column.text(-1)} as fast as SWI-Prolog"
    return f"{column.text(-1)} in the paper" if column.heading == "paper" else f"{column.text(-1)} steps"


def _picture(title: str, svg: bytes) -> str:
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return f'<img alt="{title}. The tables below hold the same figures." src="{source}">'


def _table(table: Table) -> Iterator[str]:
    groups = table.by_strategy()
    yield _tag("h2", table.title)
    yield '<div class="scroll"><table><thead><tr><th rowspan="2">instance</th>'
    yield from (_tag("th", name.upper(), "first", f'colspan="{len(groups[name])}"') for name in groups)
    yield "</tr><tr>"
    yield from (_tag("th", column.caption, _column_style(column)) for column in table.columns)
    yield "</tr></thead><tbody>"
    yield from (_row(table, row) for row in range(len(table.instances)))
    yield "</tbody><tfoot>"
    yield from (_row(table, row) for row in range(len(table.instances), len(table.labels)))
    yield "</tfoot></table></div>"
    yield from (_tag("p", note, "note") for note in table.notes)


def _row(table: Table, row: int) -> str:
    cells = [_tag("th", table.labels[row], attributes='scope="row"')]
    for column in table.columns:
        mark = " mark" if column.cells[row].is_marked else ""
        cells.append(_tag("td", column.text(row), (_column_style(column) + mark).strip()))
    return f"<tr>{''.join(cells)}</tr>"


def _column_style(column: Column) -> str:
    return {"steps": "first", "paper": "paper"}.get(column.heading, "")
