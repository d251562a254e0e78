"""The manual against the package. Its Python examples run as doctests."""

import pkgutil
import re
import shlex

import pytest
from helpers import ROOT

import symbolic_asf as asf

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = {page.name: page.read_text("utf-8") for page in PAGES}
EXAMPLES = re.findall(r"^\$ symbolic-asf (.*)\n([^$`]*)", "\n".join(TEXT.values()), re.MULTILINE)


@pytest.mark.parametrize(("line", "output"), EXAMPLES, ids=[line for line, _ in EXAMPLES])
def test_commands_print_what_the_manual_shows(command, line, output):
    assert command(*shlex.split(line))[:2] == (0, output)


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", TEXT[page.name]):
            assert (page.parent / target).exists(), (page.name, target)


def test_every_public_name_is_in_the_manual():
    manual = "".join(text for name, text in TEXT.items() if name != "README.md")
    assert [x for x in asf.__all__ if not re.search(rf"`(model=)?{x}\b", manual)] == []


def test_the_map_names_real_code_and_every_claim():
    rows = [re.split(r"(?<!\\)\|", x)[2:5] for x in TEXT["paper.md"].splitlines() if x[:2] == "| "]
    calls, code, claims = (re.findall("`([^`]+)`", "".join(x)) for x in zip(*rows, strict=True))
    for name in calls + code:
        pkgutil.resolve_name(f"symbolic_asf.{name}")
    known = {claim.id for claim in asf.claims()}
    assert {x for x in known if not re.fullmatch(r"5\.\d+", x)} <= set(claims) <= known
