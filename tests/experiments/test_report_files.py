import csv
import io
import json
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from experiments.findings import Findings
from experiments.report import folder as report_folder
from experiments.report.charts import draw_charts
from experiments.report.formats import to_csv, to_latex, to_markdown
from experiments.report.page import to_html
from experiments.runs import Instance, Outcome
from experiments.sweep import Engines, Sweep
from hybrid.sat.formula import Formula

AWKWARD_NAMES = [
    "<script>alert(1)</script>",
    "a|b *c* _d_ `e` [f](g) &amp; ~~h~~ \\",
    r"$\frac$ %#{}^ \input{x}",
    "aim-50-1_6-no-1",
    "größe 日本",
]


def findings_of(outcomes, engines=("python",)):
    """CBT with these outcomes by name. SWI-Prolog takes twice as long."""
    sweep = Sweep([Instance(name, Formula(0, ())) for name in outcomes], engines, ["cbt"])
    results = {run: outcomes[run.instance.name] for run in sweep.runs()}
    for run, outcome in results.items():
        if run.engine == "prolog" and outcome.finished:
            results[run] = Outcome(outcome.status, outcome.steps, 2 * outcome.seconds)
    return Findings(sweep, Path("<i>folder"), Engines(engines), results)


def named(*names):
    return findings_of(dict.fromkeys(names, Outcome("unsat", 3, 0.5)))


MIXED = findings_of(
    {"a": Outcome("unsat", 1200, 0.25), "b": Outcome("timeout"), "c": Outcome("unsat", 0, 0.5)},
    engines=("python", "prolog"),
)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.addresses = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def csv_rows(findings):
    return list(csv.DictReader(io.StringIO(to_csv(findings.tables[0]))))


def test_out_writes_the_whole_report(run_compare, folder, in_process):
    out = folder / "new" / "report"
    done = run_compare("--instances", folder, "--engines=python", "--out", out)
    tables = {f"table{number}.{suffix}" for number in (1, 2) for suffix in ("md", "csv", "tex")}
    charts = {f"{chart}.{suffix}" for chart in ("steps", "runtime") for suffix in ("svg", "png", "pdf")}
    assert {file.name for file in out.iterdir()} == {
        "report.html",
        "results.json",
        "runs.jsonl",
        *tables,
        *charts,
    }
    assert done.code == 0 and "warning" not in done.err
    assert json.loads((out / "results.json").read_text()) == done.json
    (machine,) = done.json["machines"]
    assert machine["cores"] >= 1 and machine["processor"] and machine["python"] and machine["hybrid_chr"]
    page = Page((out / "report.html").read_text())
    assert [address[:19] for address in page.addresses] == ["data:image/svg+xml;"] * 2
    assert "Cross-validation passed on 8 of 8 runs." in page.texts


def test_without_matplotlib_the_rest_is_written_and_nothing_stale_stays(
    run_compare, folder, in_process, monkeypatch
):
    monkeypatch.setattr(report_folder, "find_spec", lambda _: None)
    for name in ("steps.svg", "table1.md", "notes.txt"):
        (folder / name).write_text("from before")
    done = run_compare("--instances", folder, "--engines=python", "--strategies=cbt", "--out", folder)
    assert done.code == 0 and ".[report]" in done.err
    left = {file.name for file in folder.iterdir()}
    assert {"report.html", "table2.tex", "notes.txt"} <= left and not {"steps.svg", "table1.md"} & left


def test_every_format_has_the_figures_and_the_marks():
    (table,) = MIXED.tables
    assert [list(row.values()) for row in csv_rows(MIXED)[:2]] == [
        ["a", "1200", "0.25", "0.5", "2.0", ""],
        ["b", "timeout", "timeout", "timeout", "", ""],
    ]
    assert "cbt python seconds" in csv_rows(MIXED)[-1]["partial"]
    assert r"a & 1,200 & 250.0 & 500.0 & 2.00x \\" in to_latex(table)
    assert r"total & {*}1,200 & {*}750.0" in to_latex(table)
    assert re.search(r"\| b +\| +timeout \|", to_markdown(table))
    assert {"1,200", "timeout", "*750.0"} <= set(Page(to_html(MIXED, {})).texts)


def test_names_stay_text_in_html_and_markdown():
    findings = named(*AWKWARD_NAMES)
    markdown = MarkdownIt().enable(["table", "strikethrough"]).render(to_markdown(findings.tables[0]))
    for page in map(Page, (to_html(findings, {}), markdown)):
        assert set(AWKWARD_NAMES) <= set(page.texts)
        assert not page.tags & {"script", "i", "em", "code", "a", "s"}


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@a", " =a", "007", "1e5", "1-2", "TRUE", "'a"])
def test_a_spreadsheet_is_told_what_is_text(name):
    assert csv_rows(named(name))[0]["instance"] == f"'{name}"


@pytest.mark.parametrize("name", ['a,"b";=c', "3sat-1", "e"])
def test_other_names_are_kept_as_they_are_in_csv(name):
    assert csv_rows(named(name))[0]["instance"] == name


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("a_b&c%d$e#", r"a\_b\&c\%d\$e\#"),
        ("[1]--^^5c", r"{[}1]-{}-\textasciicircum{}\textasciicircum{}5c"),
        ("ö日\n", r"ö\textbackslash{}u65e5\textbackslash{}n"),
    ],
)
def test_names_stay_text_in_latex(name, shown):
    assert f"\n{shown} & 3 &" in to_latex(named(name).tables[0])


def dots(axes, label):
    return sorted(x for line in axes.lines if line.get_label() == label for x in line.get_xdata())


def test_the_charts_show_the_finished_runs_and_their_sums():
    steps, runtime = (chart.figure.axes for chart in draw_charts(MIXED.tables))
    assert (dots(steps[0], "CBT"), dots(steps[1], "CBT")) == ([0, 1200], [1200, 1200])
    assert dots(runtime[0], "CBT on python") == [0.25, 0.5]
    assert dots(runtime[1], "CBT on SWI-Prolog") == [1.5, 1.5]
    assert (steps[0].get_xscale(), runtime[0].get_xscale()) == ("symlog", "log")
    assert steps[0].get_xlim()[0] < 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "findings",
    [
        named(*AWKWARD_NAMES, "long" * 60, "\udcff"),
        named(*map(str, range(500))),
        findings_of({"a": Outcome("crashed")}),
    ],
    ids=["awkward names", "many instances", "no result"],
)
def test_any_sweep_can_be_drawn(findings, tmp_path):
    for chart in draw_charts(findings.tables):
        chart.save(tmp_path / "chart.svg")
        assert chart.figure.get_figheight() < 50
