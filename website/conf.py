"""Sphinx's settings for the site. ``build_site.py`` gathers the pages and runs Sphinx."""

from __future__ import annotations

import re

from sphinx.application import Sphinx

import symbolic_asf

project = "symbolic-asf"
release = symbolic_asf.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
]

# The Markdown is written for GitHub: mathematics between dollars, and links to GitHub's anchors.
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

# The tests run the notebooks, and check their stored outputs.
nb_execution_mode = "off"
nb_render_markdown_format = "myst"

# Each docstring says in words what an argument may be, which reads better than its annotation.
autodoc_typehints = "none"
autosummary_generate = False
napoleon_numpy_docstring = False
napoleon_use_ivar = True
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = project
html_show_copyright = False
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["site.css"]
copybutton_exclude = ".linenos, .gp, .go"  # copy an example without its prompts and its output


def _keep_bars(_app: Sphinx, *details: object) -> None:
    """Stop reStructuredText from reading |a| in a docstring as a substitution."""
    lines, in_example = details[-1], False
    assert isinstance(lines, list)
    for place, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            lines[place] = re.sub(r"(``.*?``)|(?<!\\)\|", lambda x: x[1] or r"\|", line)


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _keep_bars, priority=400)
    app.set_html_assets_policy("always")  # the titles in every page's sidebar hold mathematics
