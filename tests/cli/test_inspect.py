"""`check`, `table` and `compile`."""

import csv
import json

import pytest
from conftest import PAPER, ROOT

CLOCK = PAPER / "matching_clock.pp"


@pytest.mark.parametrize("path", sorted(ROOT.glob("protocols/*/*.pp")), ids=lambda path: path.stem)
def test_shipped_protocols_have_no_warnings(popjit, path):
    assert popjit("check", path, "--strict").stderr == ""
    assert "\ngoal " in path.read_text()


def test_check_counts(popjit):
    report = json.loads(popjit("check", PAPER / "spanning_line.pp", "--json").stdout)
    assert report == {
        "ok": True,
        "rules": 2,
        "states": 5,
        "transitions": 4,
        "deterministic": True,
        "uses_edges": True,
        "uniform": True,
        "complete": True,
        "diagnostics": [],
    }
    assert json.loads(popjit("check", CLOCK, "-p", "max=12", "--json").stdout)["states"] == 15


def test_check_reports_errors_as_json_too(popjit):
    text = "A + A -> A + B\nA + A -> B + B"
    report = json.loads(popjit("check", "-", "--json", text=text, status=1).stdout)
    assert (report["ok"], report["deterministic"]) == (False, False)
    assert [(one["name"], one["line"]) for one in report["diagnostics"]] == [("conflict", 1)]
    assert json.loads(popjit("check", "-", "--json", text="A +", status=1).stdout)["states"] is None


def test_the_text_table_is_a_protocol_with_the_same_table(popjit):
    def without_comments(table):
        return [line.partition("#")[0] for line in table.splitlines()]

    table = popjit("table", CLOCK).stdout
    assert len(table.splitlines()) == 84
    assert without_comments(popjit("table", "-", text=table).stdout) == without_comments(table)


def test_csv_json_and_latex_tables_agree(popjit):
    def table(form):
        text = "go_on: <a, φ> + 3 + 0 -> b + 4 + 1"
        return popjit("table", "-", "--format", form, text=text).stdout

    rows = list(csv.DictReader(table("csv").splitlines()))
    assert list(rows[1].values()) == ["<a,φ>", "3", "0", "b", "4", "1", "go_on", "1"]
    listed = json.loads(table("json"))
    assert listed["states"] == ["3", "4", "b", "<a,φ>"]
    assert [{key: str(one[key]) for key in one} for one in listed["transitions"]] == rows
    latex = table("latex")
    assert latex.isascii() and latex.count(r"\longrightarrow") == 2
    assert r"\phi" in latex and r"go\_on" in latex


@pytest.mark.parametrize(
    ("stage", "expected"), [("ir", "rule 1 tick"), ("llvm", "@step("), ("asm", "transition:")]
)
def test_each_stage_can_be_shown(popjit, stage, expected):
    assert expected in popjit("compile", CLOCK, "--emit", stage).stdout


TEXT = "# Gąsieniec\nvar i in 0..1\n<é, i> + φ -> <é, 1> + φ if i == 0\n"


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").rstrip().encode(),
        TEXT.replace(" ", "\t").encode(),
        TEXT.replace(" ", "\u00a0").encode(),
        TEXT.replace("é", "e\u0301", 1).replace("->", "→").encode(),
        TEXT.encode().replace("ą".encode(), b"\xe9"),
    ],
)
def test_a_file_means_the_same_however_it_is_saved(popjit, saved):
    (popjit.folder / "my protocol.pp").write_bytes(saved)
    assert popjit("table", "my protocol.pp").stdout == popjit("table", "-", text=TEXT).stdout


@pytest.mark.parametrize(
    "text",
    [
        "goal " + "(" * 100_000,
        "goal " + "not " * 100_000,
        "param k = 1" + " + 1" * 100_000,
        "".join(f"param p{k} = p{k + 1}\n" for k in range(5000)),
        "".join(f"observe o{k + 1} = o{k} + o{k}\n" for k in range(60)) + "observe o0 = n",
    ],
    ids=["brackets", "not", "sum", "parameters", "observables"],
)
def test_depth_is_refused_at_a_limit(popjit, text):
    assert "[limit]" in popjit("check", "-", text=text, status=2).stderr


def test_unreadable_files_are_named(popjit):
    assert "cannot read missing.pp" in popjit("check", "missing.pp", status=2).stderr
    assert "Is a directory" in popjit("check", ".", status=2).stderr
