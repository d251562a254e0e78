import errno
import os
import subprocess
import sys

import numpy as np
import pytest

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.tables import api

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs /dev/fd")


@pytest.fixture(scope="module")
def table():
    return asf.table(8, 0.01, "2,1")


@pytest.fixture
def text(table, tmp_path_factory):
    table.write(path := tmp_path_factory.mktemp("plain") / "t.txt")
    return path.read_text()


@pytest.mark.parametrize(
    "c", [[[2, 2, 2, 2]], [[2], [2], [2], [2]], [[2, 2, 1], [1, 1, 1]], [[6, 1, 1]]], ids=str
)
def test_more_than_two_alleles_are_refused(table, c):
    for key in (Sample(c=c), c, np.array(c)):
        with pytest.raises(asf.InputError, match="two alleles"):
            table[key]


def test_a_sample_may_list_one_allele(table):
    assert np.array_equal(table[Sample(c=[[5, 3]])], table[5, 3, 0, 0])
    assert np.array_equal(table[Sample(c=[[5], [3]])], table[5, 0, 3, 0])
    assert np.array_equal(table[Sample(c=8)], table[8, 0, 0, 0])


@posix
def test_standard_output_is_added_to(text, tmp_path):
    (log := tmp_path / "log").write_text("before\n")
    arguments = ["table", "-n", "8", "--theta", "0.01", "--rho-grid", "2,1", "-o", "/dev/stdout"]
    with log.open("a") as stream:
        subprocess.run(
            [sys.executable, "-m", "symbolic_asf", *arguments], stdout=stream, check=True
        )
    assert log.read_text() == "before\n" + text


@posix
@pytest.mark.parametrize("mode", ["a", "w"])
def test_any_name_of_an_open_stream_is_added_to(table, text, tmp_path, mode):
    with (tmp_path / "log").open(mode, buffering=1) as stream:
        stream.write("before\n")
        (tmp_path / "link").symlink_to(name := f"/dev/fd/{stream.fileno()}")
        table.write(name)
        asf.table(8, 0.01, "2,1", path=tmp_path / "link")
        stream.write("after\n")
    assert (tmp_path / "log").read_text() == f"before\n{text}{text}after\n"


@posix
def test_a_stream_that_is_open_for_reading_is_left_alone(table, tmp_path):
    (path := tmp_path / "input").write_text("data")
    with path.open() as stream, pytest.raises(asf.InputError, match="cannot write"):
        table.write(f"/dev/fd/{stream.fileno()}")
    assert path.read_text() == "data"


@pytest.mark.parametrize(("writes", "cause"), [(1, "cannot save a column"), (2, "cannot write")])
def test_a_full_disk_says_where_the_columns_are(
    command, monkeypatch, text, tmp_path, writes, cause
):
    room = iter(range(writes))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    arguments = "table", "-n", 8, "--theta", 0.01, "--rho-grid", "2,1", "-o", tmp_path / "t.txt"
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        status, _, error = command(*arguments)
    assert status == 2 and cause in error and f"kept in {tmp_path / 't.txt.parts'}" in error
    computed, column = [], api.column
    monkeypatch.setattr(api, "column", lambda *x: computed.append(x) or column(*x))
    assert command(*arguments)[0] == 0 and len(computed) == 2 - writes
    assert (tmp_path / "t.txt").read_text() == text
