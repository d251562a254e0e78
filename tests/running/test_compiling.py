"""Compiled code on disk saves time, and no state of the disk changes an answer."""

import errno
import importlib
import os
import sys

import numba
import pytest

from symbolic_asf.running.compiling import is_ready

LOOP = """
from symbolic_asf.running.compiling import cached
from kept_loops.constant import STEP

@cached
def advanced(x):
    return x + STEP
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = tmp_path / "kept_loops"
    folder.mkdir()
    (folder / "__init__.py").touch()
    (folder / "loop.py").write_text(LOOP)
    (folder / "constant.py").write_text("STEP = 1")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    return folder


def run():
    """The loop's answer after a fresh import, and whether its code came from the disk."""
    advanced = importlib.import_module("kept_loops.loop").advanced
    try:
        return advanced(10), bool(advanced.stats.cache_hits)
    finally:
        for name in [x for x in sys.modules if x.startswith("kept_loops")]:
            del sys.modules[name]


def no_space(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def flip_a_bit(content):
    place = content.index(b"\x7fELF") + 100 if b"\x7fELF" in content else len(content) // 2
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize("damage", [lambda x: b"", lambda x: x[:-100], flip_a_bit])
def test_damaged_code_is_compiled_again_and_replaced(folder, damage):
    assert run() == (11, False)
    (kept,) = (folder / "__pycache__").iterdir()
    kept.write_bytes(damage(kept.read_bytes()))
    assert [run(), run()] == [(11, False), (11, True)]


def test_code_from_old_sources_is_not_run_even_after_a_full_disk(folder, monkeypatch):
    assert run() == (11, False)
    (folder / "constant.py").write_text("STEP = 2")
    with monkeypatch.context() as full:
        full.setattr(os, "fsync", no_space)
        assert run() == (12, False)
    assert [run(), run()] == [(12, False), (12, True)]
    assert len(list((folder / "__pycache__").iterdir())) == 1


def test_a_loop_is_ready_only_while_its_sources_stand(folder):
    def ready():
        sys.modules.pop("kept_loops.loop", None)
        return is_ready(importlib.import_module("kept_loops.loop").advanced)

    assert not ready()
    run()
    assert ready()
    (folder / "constant.py").write_text("STEP = 2")
    assert not ready()
    run()


def test_a_folder_in_place_of_the_code_is_passed_over(folder):
    run()
    (kept,) = (folder / "__pycache__").iterdir()
    kept.unlink()
    kept.mkdir()
    assert run() == (11, False)


def test_no_folder_can_be_written(folder, monkeypatch):
    monkeypatch.setattr(os, "makedirs", no_space)
    assert [run(), run()] == [(11, False), (11, False)]
