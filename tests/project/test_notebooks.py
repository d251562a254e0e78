import re
import shutil

import nbformat
import pytest
from helpers import ROOT
from nbclient import NotebookClient

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def shown(notebook):
    """The text of each cell's output. Progress bars come and go with the machine's speed."""
    outputs = (x for cell in notebook.cells for x in cell.get("outputs", []))
    texts = (
        x.text if x.get("name") == "stdout" else x.data["text/plain"]
        for x in outputs
        if x.get("name") == "stdout" or x.output_type == "execute_result"
    )
    return "".join(texts)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_what_is_committed(path, tmp_path):
    committed, fresh = (nbformat.read(path, as_version=4) for _ in range(2))
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    (folder := tmp_path / "notebooks").mkdir()
    NotebookClient(fresh, resources={"metadata": {"path": folder}}).execute()
    assert shown(fresh) == shown(committed) != ""


def test_notebooks_use_only_the_public_interface():
    assert NOTEBOOKS
    for path in NOTEBOOKS:
        cells = nbformat.read(path, as_version=4).cells
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        assert not re.search(r"symbolic_asf\.(?!notation\b|events\b)|\._", code), path.name
