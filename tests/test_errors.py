"""Optional packages."""

import sys

import pytest
from helpers import THETAS

import symbolic_asf as asf
from symbolic_asf import Sample


def test_a_missing_extra_says_what_to_install(monkeypatch, command, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(asf.MissingExtraError, match=r"\[plot\]"):
        asf.plot_series(Sample(c=2), **THETAS)
    arguments = "-n", 4, "--theta", 1, "--rho-grid", "2,1", "-o", tmp_path / "t"
    status, _, error = command("table", *arguments, "--scheduler", "127.0.0.1:1")
    assert status == 2 and "[dask]" in error
