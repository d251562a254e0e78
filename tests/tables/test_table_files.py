"""Writing pyrho's format, reading tables back, and looking samples up."""

import gzip
import math
import pickle
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from helpers import FLIP, ROOT

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.tables.grid import read_grid


@pytest.fixture(scope="module")
def table():
    return asf.table(6, 0.01, "3,10")


@pytest.fixture
def text(table, tmp_path):
    table.write(tmp_path / "t.txt")
    return (tmp_path / "t.txt").read_text()


def read(tmp_path, content):
    (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
    return asf.read_table(tmp_path / "file")


@pytest.mark.parametrize("grid", ["4,1", "0,.1,.3,1,2.3", [5], [0], [1, 7], [0, 1 / 3, 2, 1e6]])
@pytest.mark.parametrize("name", ["t.txt", "t.txt.gz"])
def test_our_files_read_back(tmp_path, grid, name):
    made = asf.table(7, 0.01, grid, path=tmp_path / name)
    found = asf.read_table(tmp_path / name)
    assert (found.n, found.theta, found.sizes) == (7, Fraction(1, 100), None)
    assert np.allclose(found.rhos, made.rhos, rtol=1e-15, atol=0)
    assert abs(found.log_probabilities - made.log_probabilities).max() < 1e-12


def test_ldhats_and_ldpops_layouts(table, tmp_path):
    rows = list(zip(table.configurations.tolist(), table.log_probabilities.tolist(), strict=True))
    ldhat = "6 16\r\n1 0.0100\r\n3 10.0000\r\n\r\n\r\n" + "".join(
        "{} # {:3} {:3} {:3} {:3} : {:10.3f} {:10.3f} {:10.3f} \r\n".format(k, *x, *logs)
        for k, (x, logs) in enumerate(rows, 1)
    )
    ldpop = "6 16\n1 0.01\n0.0 0.1 0.09999999999999998 9.9 10.000000000000002\n\n\n" + "\n".join(
        "{} # {} {} {} {} : {} {} {}".format(k, *x, *logs) for k, (x, logs) in enumerate(rows, 1)
    )
    first, second = read(tmp_path, gzip.compress(ldhat.encode())), read(tmp_path, ldpop)
    assert first.rhos.tolist() == [0, 5, 10] and second.rhos.tolist() == [0, 0.1, 10]
    assert np.array_equal(first.log_probabilities, table.log_probabilities.round(3))
    assert np.array_equal(second.log_probabilities, table.log_probabilities)


@pytest.mark.parametrize("name", ["heading_line.lk", "no_index.lk"])
def test_the_layouts_of_ldhats_published_tables(name):
    found = asf.read_table(ROOT / "tests" / "cases" / name)
    assert found.rhos.tolist() == [0, 10]
    assert found.log_probabilities.tolist() == [[-14.52, -15.10]] * 2


def test_a_file_cut_anywhere_is_refused_with_the_line(text, tmp_path):
    for end in [*range(1, 90), *range(len(text) - 130, len(text) - 1)]:
        line = text[:end].rstrip().count("\n") + 1
        with pytest.raises(asf.InputError, match=f"line {line}:"):
            read(tmp_path, text[:end])
    assert read(tmp_path, text[:-1]).n == 6


def test_a_gzipped_file_that_is_cut(text, tmp_path):
    stored = gzip.compress(text.encode(), compresslevel=0)
    with pytest.raises(asf.InputError, match=r"line 8: .* cut short"):
        read(tmp_path, stored[: stored.index(b"\n3 #") + 9])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("6 16", "6 15", "line 1: .* 16 rows"),
        ("6 16", "x,y", "line 1: a likelihood table begins"),
        ("1 0.01", "1 -1", "line 2: theta"),
        ("3 10.0", "4 10.0", "line 6: the grid has 4"),
        ("2 # 4 1 1 0", "2 # 5 0 0 1", "line 7: this row is repeated"),
        ("2 # 4 1 1 0", "2 # 4 1 1 1", "line 7: the counts sum to 7"),
        ("2 # 4 1 1 0 : -", "2 # 4 1 1 0 : ", "line 7: .* not the log"),
        ("2 # 4 1 1 0 : -", "2 # 4 1 1 0 : x", "line 7: .* not a number"),
    ],
)
def test_a_damaged_file(text, tmp_path, old, new, message):
    with pytest.raises(asf.InputError, match=message):
        read(tmp_path, text.replace(old, new, 1))


@pytest.mark.parametrize(
    "sample",
    [
        Sample(a=[1, 1], b=[0, 2], c=[[1, 0], [0, 1]]),
        Sample(a=[3, 0], b=[2, 1]),
        Sample(a=[0, 1], c=[[2, 1], [0, 0]]),
        Sample(a=2, c=1),
    ],
    ids=str,
)
def test_a_partly_typed_sample_against_the_recursion(table, sample):
    c = np.pad(sample.c, [(0, 2 - sample.K), (0, 2 - sample.L)])
    whole = Sample([*sample.a, 0][:2], [*sample.b, 0][:2], c)
    exact = asf.evaluate(whole, theta_A=0.01, theta_B=0.01, rho=[0, 5, 10], model=FLIP)
    assert abs(table[sample] - [math.log(x) for x in exact]).max() < 1e-10


def test_lookups_in_a_file(table, text, tmp_path):
    found, sample = read(tmp_path, text), Sample(a=[1, 0], b=[0, 1], c=[[2, 0], [0, 1]])
    assert abs(found[sample] - table[sample]).max() < 1e-10
    for key in ((3, 3, 0, 0), Sample(b=[0, 2], c=[[2, 2], [0, 0]])):
        with pytest.raises(asf.InputError, match="both alleles"):
            found[key]
    with pytest.raises(asf.InputError, match="7 gametes"):
        found[Sample(a=1, c=6)]


@pytest.mark.xdist_group("histories")
def test_pyrhos_format(command, tmp_path):
    history = "--sizes", "100000,2000,15000", "--times", "400,1500", "--mu", 1.25e-8
    path, options = tmp_path / "t.hdf", ("--theta", 0.0005, "--format", "pyrho", "--jobs", 1)
    assert command("table", "-n", 4, *options, *history, "-o", path)[0] == 0
    assert list(tmp_path.iterdir()) == [path]
    frame = pd.read_hdf(path, "ldtable")
    labels = "3 0 0 1", "2 1 1 0", "2 1 0 1", "1 2 1 0", "2 0 0 2", "1 1 1 1", "0 2 2 0"
    rhos = np.array([k / 10 for k in range(100)] + list(range(10, 101)))
    assert tuple(frame.index) == labels
    assert np.allclose(frame.columns, rhos / 40_000, rtol=1e-15, atol=0)
    scaled = asf.table(4, 0.0005, [0.1, 100], sizes=[10, 0.2, 1.5], times=[0.02, 0.075])
    assert np.array_equal(frame.to_numpy()[:, [1, 190]], scaled.log_probabilities)
    found = asf.read_table(path)
    assert (found.theta, found.sizes, found.times) == (scaled.theta, scaled.sizes, scaled.times)
    found.write(tmp_path / "again.h5", format="pyrho")
    assert pd.read_hdf(tmp_path / "again.h5").equals(frame)

    frame.to_hdf(theirs := tmp_path / "theirs", key="ldtable")
    found = asf.read_table(theirs)
    assert found.theta is None and "theta" not in repr(found) and np.array_equal(found.rhos, rhos)
    assert np.array_equal(found.log_probabilities, frame.to_numpy())
    with pytest.raises(asf.InputError, match="did not give theta"):
        found.write(tmp_path / "t.txt")
    with pytest.raises(asf.InputError, match="cut short"):
        read(tmp_path, path.read_bytes()[:5000])
    for other, key, cause in ((frame[1:], "ldtable", "rows"), (frame, "other", "no table")):
        other.to_hdf(theirs, key=key, mode="w")
        with pytest.raises(asf.InputError, match=cause):
            asf.read_table(theirs)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"format": "pyrho"}, "needs mu"),
        ({"format": "pyrho", "mu": 1e-8, "rho_grid": "3,10"}, "grid of its own"),
        ({"format": "pyrho", "mu": 1e-8, "path": "t.hdf.gz"}, "gzipped"),
        ({"format": "hdf"}, "format must be"),
        ({}, "needs rho_grid"),
    ],
    ids=str,
)
def test_what_cannot_be_written_is_refused_first(monkeypatch, tmp_path, arguments, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(asf.InputError, match=cause):
        asf.table(10**4, 0.001, **arguments)


def test_a_missing_extra_is_reported_first(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "tables", None)
    with pytest.raises(asf.MissingExtraError, match=r"\[pyrho\]"):
        asf.table(10**4, 0.001, mu=1e-8, format="pyrho", path=tmp_path / "t.hdf")


@pytest.mark.parametrize(
    ("theta", "name", "warning"),
    [(0.01, "t.hdf", "--format pyrho"), (138, "t.txt", "per site"), (0.1, "t.txt", None)],
)
def test_habits_that_get_a_warning(command, tmp_path, theta, name, warning):
    arguments = "-n", 4, "--theta", theta, "--rho-grid", "2,1", "-o", tmp_path / name
    status, _, error = command("table", *arguments)
    assert status == 0 and (error.count(warning) == 1 if warning else not error)


def test_ldhelmets_grid():
    expected = [Fraction(k, 10) for k in range(100)] + list(range(10, 101))
    assert read_grid("0 0.1 10 1 100") == read_grid(" 0.0, 0.1,10.0\t1.0 100.0") == expected
    with pytest.raises(asf.InputError, match="one number"):
        read_grid("0,1,1,000")


def test_a_released_pickle_has_the_new_attributes():
    stored = (ROOT / "tests" / "released" / "0.1" / "table.pickle.gz").read_bytes()
    old = pickle.loads(gzip.decompress(stored))
    assert (old.sizes, old.times, old.mu) == ((1,), (), None)
    assert np.isclose(np.exp(old[Sample(c=1)]), 1 / 4).all()
