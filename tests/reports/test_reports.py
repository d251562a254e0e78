"""Writing and checking reports. That the committed ones are current is ``report --check``'s job."""

import html
import re

import cmarkgfm
import pytest
from helpers import ROOT

import symbolic_asf as asf
from symbolic_asf.formulas.paper import first_orders
from symbolic_asf.reports import api
from symbolic_asf.reports.document import Display, Page, Table
from symbolic_asf.reports.pages import q1

REPORTS = sorted((ROOT / "derivations").glob("*.md"))
PAGES = [
    Page("README", "Index", ["See [the other](other.md), 100% of a_b."]),
    Page(
        "other",
        "Other",
        [Display([r"\begin{pmatrix} 1 & 2 \end{pmatrix} &= x"]), Table(["a"], [["|b|"]])],
    ),
]


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(api, "build_pages", lambda: PAGES)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("path", REPORTS, ids=lambda path: path.name)
def test_mathematics_survives_githubs_markdown(path):
    text = path.read_text("utf-8")
    rendered = html.unescape(cmarkgfm.github_flavored_markdown_to_html(text))
    formulas = re.findall(r"\$\$.+?\$\$|\$.+?\$", text)
    assert formulas and [x for x in formulas if x not in rendered] == []
    assert all((path.parent / link).exists() for link in re.findall(r"\]\(([\w.-]+)\)", text))


def test_check_finds_a_stale_report(quick, command, tmp_path):
    assert command("report", "--check", "--out", tmp_path)[0] == 1
    assert not contents(tmp_path)
    (tmp_path / "notes.md").write_text("mine")
    assert command("report", "--out", tmp_path)[0] == 0
    assert command("report", "--check", "--out", tmp_path)[0] == 0
    assert (tmp_path / "notes.md").read_text() == "mine"
    with (tmp_path / "other.md").open("a") as stream:
        stream.write("an edit\n")
    status, out, _ = command("report", "--check", "--out", tmp_path)
    assert status == 1 and "-an edit" in out


def test_matrices_and_special_characters(quick, tmp_path):
    asf.report(tmp_path)
    asf.report(tmp_path, format="latex")
    matrix = r"\begin{pmatrix} 1 & 2 \end{pmatrix} = x"
    document = (tmp_path / "derivations.tex").read_text()
    assert matrix in document and r"100\% of a\_b" in document
    assert matrix in (tmp_path / "other.md").read_text()


def test_someone_elses_file_is_not_replaced(quick, tmp_path):
    (tmp_path / "README.md").write_text("mine")
    with pytest.raises(asf.InputError, match="would be lost"):
        asf.report(tmp_path)
    assert contents(tmp_path) == {"README.md": b"mine"}


def test_a_copy_of_a_report_does_not_make_the_folder_ours(quick, tmp_path):
    (tmp_path / "README.md").write_text("mine")
    (tmp_path / "copy.md").write_bytes(REPORTS[0].read_bytes())
    with pytest.raises(asf.InputError, match="would be lost"):
        asf.report(tmp_path)
    assert (tmp_path / "README.md").read_text() == "mine"


def test_a_failed_write_leaves_the_old_reports(quick, monkeypatch, tmp_path):
    asf.report(tmp_path)
    before = contents(tmp_path)
    unwritable = [Page("README", "New", []), Page("other", "\ud800", [])]
    monkeypatch.setattr(api, "build_pages", lambda: unwritable)
    with pytest.raises(UnicodeEncodeError):
        asf.report(tmp_path)
    assert contents(tmp_path) == before


def test_a_wrong_formula_stops_the_reports(monkeypatch, tmp_path):
    right = first_orders.q1_terms
    monkeypatch.setattr(
        first_orders, "q1_terms", lambda s: right(s) | {"all pairs": lambda: s.QA() * s.QB()}
    )
    with pytest.raises(asf.ComputationError, match="failed its check"):
        q1.page(asf.verify("q0-proof"))
    monkeypatch.setattr(api, "verify", lambda: asf.verify("q1-proof"))
    with pytest.raises(asf.ComputationError, match="q1-proof"):
        asf.report(tmp_path)
    assert not contents(tmp_path)


@pytest.mark.parametrize("path", REPORTS, ids=lambda path: path.name)
def test_every_kronecker_delta_has_its_comma(path):
    subscripts = re.findall(r"\\delta_\{((?:[^{}]|\{[^{}]*\})*)\}", path.read_text("utf-8"))
    assert [x for x in subscripts if "," not in x] == []
