import bz2
import gzip
import io
import lzma
import os
import random
import sys
import tarfile
import warnings
import zipfile

import pytest

from hybrid.errors import HybridError, HybridWarning, LimitError
from hybrid.sat import dimacs, unpacking
from hybrid.sat.dimacs import DimacsError, format_dimacs, parse_dimacs, read_dimacs
from hybrid.sat.formula import Formula

pytestmark = pytest.mark.filterwarnings("error")

BODY = "1 -2 0\n2 3 -4 0\n-1 0\n"
TEXT = "c Stützle\x85 5 0\np cnf 4 3\n" + BODY
FORMULA = Formula(4, ((1, -2), (2, 3, -4), (-1,)))
COMPRESSORS = [gzip.compress, lzma.compress, bz2.compress]


@pytest.fixture
def read(tmp_path):
    def read_bytes(data):
        (tmp_path / "f.cnf").write_bytes(data)
        return read_dimacs(tmp_path / "f.cnf")

    return read_bytes


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        TEXT.rstrip(),
        TEXT + "%\n0\n\n",
        TEXT + "\x1a",
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" ", "\t"),
        TEXT.replace(" 0\n", "\n0\n").replace("5\n0", ""),
        "C loud\n  P   CNF  4   3  \n\n" + BODY,
        "p cnf 4 3\n1 -2 0\nc between\n2 3\nc within\n-4 0\n-1 0\nc after",
        "p cnf 4 3 c sizes\n1 -2 0 c first 7 0\n2 3 -4 0\n-1 0\n",
        "p cnf 4 3\n1 -2 0 2 3\n-4 0 -1 0",
        "p cnf 4 3\n+1 -02 0\n2 3 -4 00\n-1 0\n",
    ],
)
def test_layouts_that_the_format_allows_are_read_silently(text):
    assert parse_dimacs(text) == FORMULA


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BODY, ":1: no 'p cnf' header"),
        ("p cnf 4 3\n" + BODY + "0\n", ":5: ignored a lone 0 after the 3 declared"),
        ("p cnf 4 3\n1 -2 0\n2 3 -4 0\n-1", ":4: the last clause does not end in 0"),
        ("p cnf 4 3\n1 -2\n2 3 -4 0\n-1 0\n", ":2: clauses lack their closing 0"),
        ("p cnf 4 2\n" + BODY, ":1: the header declares 2 clauses and the file has 3"),
        ("p cnf 4 4\n" + BODY, ":1: the header declares 4 clauses and the file has 3; it may be truncated"),
        ("p cnf 2 3\n" + BODY, ":3: variable 4 is past the 2 that the header declares"),
    ],
)
def test_oddities_with_one_reading_give_one_warning(text, message):
    with pytest.warns(HybridWarning, match="f.cnf" + message) as caught:
        assert parse_dimacs(text, "f.cnf") == FORMULA
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("p cnf 0 0\n", Formula(0, ())),
        ("p cnf 3 0\n", Formula(3, ())),
        ("p cnf 0 1\n0\n", Formula(0, ((),))),
        ("p cnf 1 2\n1 0\n0\n", Formula(1, ((1,), ()))),
        ("p cnf 1 2\n0\n1 0\n", Formula(1, ((), (1,)))),
        ("p cnf 9 2\n2 2 1 0\n1 -1 0\n", Formula(9, ((2, 2, 1), (1, -1)))),
    ],
)
def test_degenerate_formulas_are_kept_as_they_stand(text, formula):
    assert parse_dimacs(text) == formula
    assert format_dimacs(formula) == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ":1: no 'p cnf' header and no clauses"),
        ("c only this\n", ":1: no 'p cnf' header and no clauses"),
        ("p cnf 4 3\n", ":1: the file is truncated"),
        ("p cnf 4 3\n1 -2 0\n2 3", ":3: the file is truncated"),
        ("p cnf 4 3\n1 -2 0\n2 3 -", ":3: expected a literal .* found '-'"),
        ("p cnf 4 5\n1 -2\n2 3 -4 0\n-1 0\n", ":2: cannot tell whether this clause goes on"),
        ("p cnf 4 3\n1 -2 0 2 3\n-4 0\n", ":2: cannot tell whether this clause goes on"),
        ("1 -2\n2 3 0\n", ":1: cannot tell whether this clause goes on"),
        ("1 -2 0\n0\n", ":2: cannot tell whether this 0"),
        ("p cnf 2 2\n1 0\n0\n2 0\n", ":3: cannot tell whether this 0"),
        ("p cnf 2 2\n1 0\n%\n2 0\n", ":4: more follows the '%'"),
        ("p cnf 2 2\n1 0\n\x1a\n2 0\n", ":3: expected a literal"),
        ("p wcnf 2 1 9\n9 1 2 0\n", ":1: the format is 'p wcnf'"),
        ("h 1 2 0\n3 -1 0\n", ":1: .*weighted CNF"),
        ("p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", ":2: .*QDIMACS"),
        ("p cnf 2 1\nx1 2 0\n", ":2: .*XOR"),
        ("p cnf 2\n1 0\n", ":1: expected the header"),
        ("p cnf -2 1\n1 0\n", ":1: expected the header"),
        (TEXT + TEXT, ":7: a second header; the first is in line 2"),
        ("1 0\np cnf 1 1\n", ":2: the header comes after"),
        ("p cnf 20 1\n1_0 0\n", ":2: expected a literal"),
        ("p cnf 2 2\n1 -0 2 0\n", ":2: expected a literal"),
        ("p cnf 2 1\n1.0 0\n", ":2: expected a literal"),
        ("p cnf 2 1\n1 c 2 0\n", ":2: expected a literal"),
        ("p cnf 2 1\n\N{ARABIC-INDIC DIGIT ONE} 0\n", ":2: expected a literal"),
        ("\x7fELF\x02\0\0", ":1: this is binary data"),
    ],
)
def test_refusals_name_file_line_and_cause(text, message):
    with pytest.raises(DimacsError, match="f.cnf" + message):
        parse_dimacs(text, "f.cnf")


@pytest.mark.parametrize(
    "text",
    [
        f"p cnf {10**14} 1\n1 0\n",
        f"p cnf 1 {10**14}\n1 0\n",
        f"-{10**14} 0\n",
        f"p cnf {'9' * 5000} 1\n1 0\n",
        "9" * 5000 + " 0\n",
    ],
    ids=["variables", "clauses", "literal", "endless count", "endless literal"],
)
def test_huge_numbers_are_refused(text):
    with pytest.raises(LimitError, match=r"f\.cnf:1: .{,80} past the limit of 10,000,000"):
        parse_dimacs(text, "f.cnf")


@pytest.mark.parametrize(
    ("text", "what"), [("c\n" * 11, "lines"), ("1 0 " * 11, "clauses"), ("1\t0\t" * 11, "clauses")]
)
def test_too_many_lines_or_clauses_are_refused(monkeypatch, text, what):
    monkeypatch.setattr(dimacs, "MAX_COUNT", 10)
    with pytest.raises(LimitError, match=f"more {what} than the limit"):
        parse_dimacs(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_encodings(read, encoding):
    assert read(TEXT.encode(encoding)) == FORMULA


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compressed_files_and_standard_input(read, monkeypatch, compress):
    data = compress(TEXT.encode())
    assert read(data) == FORMULA
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert read_dimacs("-") == FORMULA


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_a_compressed_file_of_many_chunks(read, compress):
    rng = random.Random(0)
    formula = Formula(999, tuple(tuple(rng.sample(range(1, 1000), 3)) for _ in range(5000)))
    assert read(compress(format_dimacs(formula).encode())) == formula


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_a_compressed_file_cut_anywhere_is_refused(read, compress):
    data = compress(TEXT.encode())
    for length in range(6, len(data)):
        with pytest.raises(HybridError, match="truncated or damaged"):
            read(data[:length])


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_a_damaged_second_part_is_not_dropped(read, compress):
    first, second = compress(b"p cnf 1 2\n1 0\n"), compress(b"-1 0\n")
    assert read(first + second + bytes(8)).clauses == ((1,), (-1,))
    with pytest.raises(HybridError, match="truncated or damaged"):
        read(first + b"?" + second[1:])


@pytest.mark.parametrize("compress", [*COMPRESSORS, bytes])
def test_a_decompression_bomb_is_refused(read, monkeypatch, compress):
    monkeypatch.setattr(unpacking, "MAX_BYTES", 2**20)
    with pytest.raises(LimitError, match="larger than the limit of 1 MiB"):
        read(compress(b" " * (2**20 + 1)))


def test_archives_are_named(tmp_path):
    (tmp_path / "f.cnf").write_text(BODY)
    with tarfile.open(tmp_path / "f.tgz", "w:gz") as tar, zipfile.ZipFile(tmp_path / "f.zip", "w") as zipped:
        tar.add(tmp_path / "f.cnf", "f.cnf")
        zipped.write(tmp_path / "f.cnf")
    for name, kind in [("f.tgz", "tar"), ("f.zip", "zip")]:
        with pytest.raises(HybridError, match=f"{name}: this is a {kind} archive"):
            read_dimacs(tmp_path / name)


def test_written_comments_stay_comments():
    assert parse_dimacs(format_dimacs(FORMULA, ["from\n1 0\r2 0"])) == FORMULA


def test_missing_terminators_never_change_the_formula():
    rng = random.Random(1)
    for _ in range(300):
        clauses = tuple(tuple(rng.choices([1, -2, 3], k=rng.randint(1, 3))) for _ in range(rng.randint(1, 6)))
        lines = [" ".join(map(str, clause)) + rng.choice(["", " 0", "\n0"]) for clause in clauses]
        with warnings.catch_warnings(action="ignore"):
            assert parse_dimacs("\n".join([f"p cnf 3 {len(clauses)}", *lines])).clauses == clauses


def mutated(rng):
    pieces = [
        b"",
        b"0",
        b"-",
        b" ",
        b"\n",
        b"\r",
        b"%",
        b"p",
        b"p cnf ",
        b"c",
        b"\0",
        b"\x1a",
        b"9" * 9,
        b"+",
    ]
    data = TEXT.encode(rng.choice(["utf-8", "utf-8", "utf-16"]))
    if rng.random() < 0.2:
        data = rng.choice(
            [gzip.compress(data, mtime=0), lzma.compress(data, preset=0), bz2.compress(data, 1)]
        )
    for _ in range(rng.randint(1, 4)):
        at = rng.randint(0, len(data))
        data = data[:at] + rng.choice([*pieces, rng.randbytes(2)]) + data[at + rng.randint(0, 3) :]
    return data


def test_fuzzed_files_give_a_sound_formula_or_our_own_error(read):
    rng = random.Random(2)
    accepted, runs = 0, int(os.environ.get("HYBRID_FUZZ_RUNS", "1000"))
    for _ in range(runs):
        try:
            with warnings.catch_warnings(action="ignore", category=HybridWarning):
                formula = read(mutated(rng))
        except HybridError as error:
            assert "f.cnf" in str(error) and str(error).isprintable()
        else:
            accepted += 1
            assert parse_dimacs(format_dimacs(formula)) == formula
    assert 0.05 < accepted / runs < 0.95
