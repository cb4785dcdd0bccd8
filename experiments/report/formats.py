"""A table as Markdown, CSV and LaTeX. In each, whatever a file is called, its name stays text."""

import csv
import io
import re
from collections.abc import Callable, Sequence

from tabulate import tabulate

from experiments.tables import Cell, Table, Unit
from experiments.terminal import printable

# Markup, an underscore that is not inside a word, and what would become a link.
_MARKDOWN_SPECIAL = re.compile(
    r"[\\`*\[\]<>&|~$@#]|(?<![^\W_])_|_(?![^\W_])|(?<=www)\.|:(?=\S)", re.IGNORECASE
)
# What a spreadsheet takes for a formula, a number, a date or a truth value.
_NOT_TEXT_IN_A_SPREADSHEET = re.compile(
    r"\s*[=+\-@'].*|[\d\s.,:/%$()e+-]*\d[\d\s.,:/%$()e+-]*|true|false", re.IGNORECASE
)
_LATEX_SPECIAL = {
    **{char: "\\" + char for char in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # These two would be read as part of the \\ before them.
    "*": "{*}",
}
# The letters beyond ASCII that pdflatex sets without a package.
_LATEX_LETTERS = re.compile("[À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿ]")


def _rows(table: Table, escape: Callable[[str], str]) -> list[list[str]]:
    return [
        [escape(label), *(escape(column.text(row)) for column in table.columns)]
        for row, label in enumerate(table.labels)
    ]


def to_markdown(table: Table) -> str:
    rows = _rows(table, escape_markdown)
    for row in rows[len(table.instances) :]:
        row[0] = f"**{row[0]}**"
    grid = tabulate(
        rows,
        ["instance", *(f"{column.strategy.upper()} {column.caption}" for column in table.columns)],
        tablefmt="pipe",
        colalign=["left", *["right"] * len(table.columns)],
        disable_numparse=True,
    )
    return "\n\n".join([f"## {table.title}", grid, *map(escape_markdown, table.notes)]) + "\n"


def escape_markdown(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", printable(text))


def to_csv(table: Table) -> str:
    """Plain numbers, with times in seconds. The last column names the sums that leave instances out."""
    names = [
        f"{column.strategy} {column.heading}" + (" seconds" if column.unit == "seconds" else "")
        for column in table.columns
    ]
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["instance", *names, "partial"])
    for row, label in enumerate(table.labels):
        values = [_csv_value(column.cells[row], column.unit) for column in table.columns]
        partial = [
            name for name, column in zip(names, table.columns, strict=True) if column.cells[row].partial
        ]
        writer.writerow([_spreadsheet_text(label), *values, ", ".join(partial)])
    return text.getvalue()


def _csv_value(cell: Cell, unit: Unit) -> float | str:
    if cell.value is None:
        return cell.mark if cell.is_marked else ""
    return round(cell.value) if unit == "steps" else round(cell.value, 6)


def _spreadsheet_text(name: str) -> str:
    text = printable(name)
    return f"'{text}" if _NOT_TEXT_IN_A_SPREADSHEET.fullmatch(text) else text


def to_latex(table: Table) -> str:
    groups = table.by_strategy()
    strategies, rules, first = [], [], 2
    for name, columns in groups.items():
        strategies.append(rf"\multicolumn{{{len(columns)}}}{{c}}{{{name.upper()}}}")
        rules.append(rf"\cmidrule(l){{{first}-{first + len(columns) - 1}}}")
        first += len(columns)
    head = [
        r"\toprule",
        _latex_row(["", *strategies]),
        " ".join(rules),
        _latex_row(["instance", *(_stacked(column.caption) for column in table.columns)]),
        r"\midrule",
    ]
    rows = list(map(_latex_row, _rows(table, _latex)))
    lines = [
        r"% Needs \usepackage{booktabs,longtable}.",
        r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}",
        rf"\begin{{longtable}}{{l{'r' * len(table.columns)}}}",
        rf"\caption{{{table.subject}}}\\",
        *head,
        r"\endfirsthead",
        *head,
        r"\endhead",
        *rows[: len(table.instances)],
        r"\midrule",
        *rows[len(table.instances) :],
        r"\bottomrule",
        r"\end{longtable}",
        *(rf"\noindent {_with_tex_quotes(_latex(note))}\par" for note in table.notes),
        r"\endgroup",
    ]
    return "\n".join(lines) + "\n"


def _stacked(words: str) -> str:
    return r"\shortstack[r]{" + words.replace(" ", r"\\") + "}" if " " in words else words


def _with_tex_quotes(text: str) -> str:
    return re.sub(r'"([^"]*)"', r"``\1''", text)


def _latex_row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _latex(text: str) -> str:
    spelt = printable(text, can_show=lambda char: char.isascii() or bool(_LATEX_LETTERS.match(char)))
    return re.sub("-(?=-)", "-{}", "".join(_LATEX_SPECIAL.get(char, char) for char in spelt))
