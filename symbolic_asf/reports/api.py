"""Writing the reports, and checking that written ones are current."""

from __future__ import annotations

import difflib
import os
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Literal

from symbolic_asf.errors import ComputationError, InputError
from symbolic_asf.reports import latex, markdown
from symbolic_asf.reports.document import MARK, Page
from symbolic_asf.reports.pages import PAGES, index
from symbolic_asf.running.files import atomic_write, require_writable
from symbolic_asf.running.progress import tracked
from symbolic_asf.verification.runner import verify

_WRITERS = {"markdown": markdown.files, "latex": latex.files}
_FIRST_FILES = {"markdown": "README.md", "latex": latex.FILE}


def build_pages() -> list[Page]:
    """Test every claim, then compute every report."""
    verification = verify()
    if not verification:
        failed = ", ".join(result.id for result in verification.failures)
        raise ComputationError(f"the reports were not written, as these claims fail: {failed}")
    pages = [build(verification) for build in tracked(PAGES, "Deriving", [1] * len(PAGES))]
    return [index.page(verification, pages), *pages]


def _read(path: Path) -> str:
    # A checkout with Windows line endings is not stale.
    return path.read_text("utf-8", errors="replace") if path.is_file() else ""


def _require_ours(paths: Iterable[Path], witnesses: Iterable[Path]) -> None:
    """Refuse to replace any of ``paths``, unless one of ``witnesses`` is a report."""
    present = [path for path in paths if path.exists()]
    if present and not any(MARK in _read(path) for path in witnesses):
        raise InputError(f"{present[0]} is not a report and would be lost: choose another folder")


def _write(folder: Path, files: dict[str, str]) -> None:
    paths = [folder / name for name in files]
    _require_ours(paths, paths)
    folder.mkdir(parents=True, exist_ok=True)
    for name in files:
        require_writable(folder / name)
    with ExitStack() as drafts:  # no file is replaced until all are written
        for name, text in files.items():
            stream = drafts.enter_context(atomic_write(folder / name))
            stream.write(text.encode())
            stream.flush()


def report(
    out: str | os.PathLike[str] = "derivations",
    *,
    format: Literal["markdown", "latex"] = "markdown",
    check: bool = False,
) -> dict[Path, str]:
    """Write the derivation reports: the working behind each formula, and the test of each claim.

    Every claim is tested and every formula is computed anew, which takes about a minute. If a test
    fails, nothing is written. Other files in the folder are left alone.

    Args:
        out: The folder to write into. It is made if it does not exist.
        format: ``"markdown"`` for one file for each report, or ``"latex"`` for one document.
        check: If true, write nothing, and only compare the files on disk with what they should be.

    Returns:
        A unified diff for each file that changed, or under ``check`` would change. So the dict is
        empty exactly when the reports on disk were current.

    Raises:
        InputError: If a file that is not a report would be replaced.
        ComputationError: If a claim or a worked example fails its test.

    >>> report("derivations", check=True)  # doctest: +SKIP
    {}
    >>> report("derivations", format="html")
    Traceback (most recent call last):
    symbolic_asf.errors.InputError: format must be "markdown" or "latex", not 'html'
    """
    if format not in _WRITERS:
        raise InputError(f'format must be "markdown" or "latex", not {format!r}')
    folder = Path(out)
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder")
    if not check:
        require_writable(nearest / "a report")
        first = folder / _FIRST_FILES[format]  # the likeliest clash, found before the long work
        _require_ours([first], folder.glob(f"*{first.suffix}"))
    files = _WRITERS[format](build_pages())
    changes = {}
    for name, text in files.items():
        old, new = _read(folder / name).splitlines(keepends=True), text.splitlines(keepends=True)
        if old != new:
            labels = f"{folder / name} (on disk)", f"{folder / name} (computed)"
            changes[folder / name] = "".join(difflib.unified_diff(old, new, *labels, n=1))
    if not check:
        _write(folder, files)
    return changes
