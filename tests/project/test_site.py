"""The pages that are gathered for the site. ``.ci/run`` has Sphinx build them."""

import re
from pathlib import Path

import build_site as site
import public_names
import pytest
from helpers import ROOT


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    site.gather(folder := tmp_path_factory.mktemp("site"))
    return folder


def test_every_page_and_notebook_is_in_a_table_of_contents(source):
    listed = {
        (page.parent / line).relative_to(source)
        for page in source.rglob("*.md")
        for contents in re.findall(r"```\{toctree\}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        for line in contents.splitlines()
    }
    patterns = "docs/*.md", "notebooks/*.ipynb", "derivations/*.md"
    assert {page.relative_to(ROOT) for x in patterns for page in ROOT.glob(x)} <= listed


def test_the_reference_has_every_public_function_and_class_once(source):
    text = "".join(page.read_text("utf-8") for page in source.glob("reference/*.rst"))
    names = [*public_names.exported(), *public_names.results()]
    listed = re.findall(r"auto(?:function|class):: (\w+)", text)
    assert sorted(listed) == sorted(name.split(".")[-1] for name in names)


def test_titles_hold_no_tex(source):
    assert "\n# The second-order term q₂ and σ\n" in (source / "derivations/q2.md").read_text(
        "utf-8"
    )
    assert '"# The misprint in σ' in (source / "notebooks/3-misprint.ipynb").read_text("utf-8")


def test_the_tenth_notebook_comes_after_the_ninth():
    names = ["1-tour.ipynb", "9-data.ipynb", "10-more.ipynb", "extra.ipynb"]
    assert [x.name for x in sorted(map(Path, sorted(names)), key=site.by_number)] == names
