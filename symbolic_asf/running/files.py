"""Writing a file so that a crash or a full disk never leaves it half written.

The content goes to a hidden draft first, which replaces the file only once it is complete.
"""

from __future__ import annotations

import os
import re
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from symbolic_asf.errors import InputError

DRAFTS = ".symbolic-asf-*.tmp"
_MOST_LINKS = 40


def descriptor(path: Path) -> int | None:
    """The open stream that a name such as /dev/stdout or /dev/fd/3 stands for, if any.

    Such a name leads on to the file that the shell opened, which must be added to, not replaced.
    """
    for _ in range(_MOST_LINKS):
        folder = Path(os.path.realpath(path.parent))
        ours = rf"(/dev|/proc/{os.getpid()}(/task/[0-9]+)?)/fd/([0-9]+)"
        if match := re.fullmatch(ours, (folder / path.name).as_posix()):
            return int(match[3])
        if not os.path.islink(path):
            break
        path = folder / path.readlink()
    return None


def require_writable(path: Path) -> None:
    """Raise, before any work is done, if :func:`atomic_write` could not make this file."""
    try:
        if (number := descriptor(path)) is not None:
            os.write(number, b"")
            return
        if path.exists() and not path.is_file():
            kind = "a folder" if path.is_dir() else "not a regular file"
            raise InputError(f"cannot write {path}: it is {kind}")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except FileNotFoundError:
        raise InputError(f"cannot write {path}: there is no folder {path.parent}") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def atomic_write(path: Path, drafts: Path | None = None) -> Iterator[BinaryIO]:
    """A stream whose content appears at ``path`` whole, or not at all.

    Until then it is a hidden file beside ``path``, or in ``drafts``, a folder beside it.
    A stream that is already open, such as /dev/stdout, is added to once the content is whole.
    """
    if (number := descriptor(path)) is not None:
        with tempfile.TemporaryFile() as whole:
            yield whole
            whole.seek(0)
            for printed in filter(None, (sys.stdout, sys.stderr)):
                printed.flush()
            with open(number, "wb", closefd=False) as target:
                shutil.copyfileobj(whole, target)
        return
    if path.is_symlink():
        path, drafts = path.resolve(), None
    draft = (drafts or path.parent) / DRAFTS.replace("*", uuid.uuid4().hex[:12])
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
