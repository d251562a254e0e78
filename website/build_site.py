"""Build the manual, the API reference, the notebooks and the derivations as one HTML site.

    pip install -e '.[docs]'
    python website/build_site.py

Then open ``build/site/index.html``. A warning from Sphinx, such as a broken link, fails the build.

The pages are copied to a temporary folder, and the tables of contents are added there. So the
Markdown in the repository stays as GitHub reads it, and a new page or notebook needs no entry here.
"""

from __future__ import annotations

import argparse
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import reference

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
# GitHub shows a README or a listing where the site needs a page of its own.
RENAMED = {ROOT / "README.md": "index.md", ROOT / "notebooks": "notebooks/index.md"}
RENAMED |= {ROOT / "derivations": "derivations/README.md", ROOT / "docs": "index.md"}
LINK = re.compile(r"(?<=\]\()(?!\w+:)[\w./-]+(?=[)#])")
TITLE = re.compile(r'^(?: *")?# .*', re.MULTILINE)  # in Markdown, or in a notebook's JSON
GREEK = {"rho": "ρ", "sigma": "σ", "theta": "θ"}


def in_reading_order(pages: Iterable[Path], contents: Path) -> list[Path]:
    """The pages in the order in which ``contents`` last links to them, and then the others."""
    links = LINK.findall(contents.read_text("utf-8"))
    place = {(contents.parent / link).resolve(): k for k, link in enumerate(links)}
    return sorted(pages, key=lambda page: (place.get(page, len(links)), page.name))


def by_number(notebook: Path) -> tuple[int, str]:
    """A key that puts notebook 10 after notebook 9."""
    number = re.match(r"\d+", notebook.name)
    return int(number[0]) if number else sys.maxsize, notebook.name


def toctree(pages: Iterable[str], *options: str) -> str:
    """A table of contents, in MyST's Markdown."""
    return "\n".join(["\n\n```{toctree}", *options, "", *pages, "```\n"])


def plain_title(title: re.Match[str]) -> str:
    """A title with its simple formulas in Unicode, since tabs and search results show no TeX."""

    def plain(formula: re.Match[str]) -> str:
        text = re.sub(r"\\+(\w+)", lambda x: GREEK.get(x[1], x[0]), formula[1])
        text = re.sub(r"_(\d)", lambda x: "₀₁₂₃₄₅₆₇₈₉"[int(x[1])], text)
        return formula[0] if re.search(r"[\\_^{]", text) else text

    return re.sub(r"\$(.+?)\$", plain, title[0])


def copy_page(page: Path, source: Path) -> None:
    """Copy a page or a notebook, along with the pictures and other files that it links to."""
    name = Path(RENAMED.get(page) or page.relative_to(ROOT))

    def relinked(link: re.Match[str]) -> str:
        target = (page.parent / link[0]).resolve()
        if target in RENAMED:
            return "../" * (len(name.parts) - 1) + RENAMED[target]
        is_page = target.suffix in (".md", ".ipynb")
        if target.is_file() and target.is_relative_to(ROOT) and not is_page:
            (copy := source / target.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(target, copy)
        return link[0]

    text = TITLE.sub(plain_title, LINK.sub(relinked, page.read_text("utf-8")), count=1)
    write(source / name, text.replace("```python\n>>>", "```pycon\n>>>"))


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")


def gather(source: Path) -> None:
    """Put every page of the site into the folder ``source``."""
    readme, verdicts = ROOT / "README.md", ROOT / "derivations" / "README.md"
    manual = in_reading_order((ROOT / "docs").glob("*.md"), readme)
    notebooks = sorted((ROOT / "notebooks").glob("*.ipynb"), key=by_number)
    reports = in_reading_order(set(verdicts.parent.glob("*.md")) - {verdicts}, verdicts)
    for page in (readme, *manual, *notebooks, verdicts, *reports):
        copy_page(page, source)
    generated = {f"reference/{name}": text for name, text in reference.pages().items()}
    for name, text in generated.items():
        write(source / name, text + "\n")
    listing = toctree((x.name for x in notebooks), ":maxdepth: 1")
    write(source / "notebooks" / "index.md", f"# Notebooks{listing}")
    hidden = {
        "derivations/README.md": {"": [x.name for x in reports]},
        "index.md": {
            "Manual": [f"docs/{x.name}" for x in manual],
            "Worked through": ["notebooks/index.md", "derivations/README.md"],
            "API reference": list(generated),
        },
    }
    for name, sections in hidden.items():
        with (source / name).open("a", encoding="utf-8") as page:
            for caption, entries in sections.items():
                page.write(toctree(entries, ":hidden:", *[f":caption: {caption}"] * bool(caption)))


def build(out: Path) -> int:
    """Build the site into ``out``, and return Sphinx's exit status."""
    from sphinx.cmd.build import build_main  # here, so that the tests need not have Sphinx

    with tempfile.TemporaryDirectory() as scratch:
        gather(source := Path(scratch).resolve() / "source")
        options = ["--fail-on-warning", "--quiet", "--conf-dir", HERE]
        options += ["--doctree-dir", source.parent / "doctrees"]
        # MyST-NB writes its own files beside the output, so Sphinx builds in the scratch folder.
        status = build_main([str(x) for x in (*options, source, source.parent / "html")])
        if (source.parent / "html").is_dir():
            shutil.copytree(source.parent / "html", out, dirs_exist_ok=True)
    return status


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Build the documentation as an HTML site.")
    parser.add_argument("--out", type=Path, default=ROOT / "build" / "site", help="where to put it")
    folder = parser.parse_args().out
    if build(folder):
        sys.exit("The site has the faults listed above.")
    print(f"Open {folder / 'index.html'}")
