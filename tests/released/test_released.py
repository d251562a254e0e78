"""What was released keeps working, and what it stored still opens."""

import dataclasses
import gzip
import json
import pickle
import shutil
from pathlib import Path

import catalogue
import numpy as np
import pytest

import symbolic_asf as asf

STORED = Path(__file__).parent / "0.1"
INTERFACE = json.loads((STORED / "interface.json").read_text())
EXPORTS = json.loads(gzip.decompress((STORED / "exports.json.gz").read_bytes()))


def unpickled(name):
    return pickle.loads(gzip.decompress((STORED / f"{name}.pickle.gz").read_bytes()))


def content(result):
    """What must be equal in a stored result and a fresh one."""
    if isinstance(result, asf.LikelihoodTable):
        arrays = result.rhos, result.configurations, result.log_probabilities, result[6, 0, 0, 0]
        return result.n, result.theta, *(x.round(11).tolist() for x in arrays)
    if hasattr(result, "approximations"):
        arrays = result.rhos, result.exact, *result.approximations.values()
        return result.states, list(result.errors), [np.float32(x).tolist() for x in arrays]
    if hasattr(result, "summary") and hasattr(result, "results"):
        return [dataclasses.replace(x, seconds=0, statement="", scope="") for x in result]
    if hasattr(result, "holds"):
        return result.holds, result.cases, result.failures, result.counterexample
    if hasattr(result, "unknowns"):
        return list(result), result.unknowns
    return (type(result), result.args) if isinstance(result, Exception) else result


@pytest.mark.parametrize("name", catalogue.PICKLED)
def test_a_released_pickle_opens_with_equal_values(name):
    stored, fresh = unpickled(name), catalogue.PICKLED[name]()
    assert content(stored) == content(fresh)
    assert content(pickle.loads(pickle.dumps(stored))) == content(fresh)
    assert 0 < len(repr(stored)) < 10_000
    for result in (stored, fresh):
        assert [x for x in INTERFACE["members"].get(name, []) if not hasattr(result, x)] == []


@pytest.mark.parametrize("name", catalogue.EXPORTED)
def test_json_exports_keep_their_format(name):
    for result in (unpickled(name), catalogue.EXPORTED[name]()):
        assert json.loads(asf.export(result, "json")) == json.loads(EXPORTS[name])


def test_a_table_file_is_written_as_it_was(tmp_path):
    asf.table(*catalogue.TABLE, path=tmp_path / "fresh.txt")
    unpickled("table").write(tmp_path / "stored.txt")
    for name in ("fresh.txt", "stored.txt"):
        assert (tmp_path / name).read_text() == (STORED / "table.txt").read_text()


def test_released_checkpoints_resume(tmp_path, monkeypatch):
    def recompute(*_, **__):
        raise AssertionError("a stored column was computed again")

    shutil.copytree(STORED / "table.txt.parts", tmp_path / "table.txt.parts")
    monkeypatch.setattr("symbolic_asf.tables.api.column", recompute)
    asf.table(*catalogue.TABLE, path=tmp_path / "table.txt")
    assert (tmp_path / "table.txt").read_text() == (STORED / "table.txt").read_text()


@pytest.mark.parametrize("name", INTERFACE["names"])
def test_a_released_call_still_binds(name):
    old, new = INTERFACE["names"][name] or [], catalogue.names()[name] or []
    by_name = {argument[0]: argument for argument in new}
    for position, (argument, kind, needed, default) in enumerate(old):
        if kind != "KEYWORD_ONLY":
            assert new[position][:2] == [argument, kind]
        assert needed or by_name[argument][2:] == [False, default]
        assert by_name[argument][1] in (kind, "POSITIONAL_OR_KEYWORD")
    assert {x[0] for x in new if x[2] and "VAR" not in x[1]} <= {x[0] for x in old if x[2]}


def test_released_flags_are_still_there():
    now = catalogue.flags()
    for command, old in INTERFACE["flags"].items():
        for flag, (_, choices) in old.items():
            assert set(choices) <= set(now[command][flag][1]), (command, flag)
        needed = [{x for x, (y, _) in flags.items() if y} for flags in (now[command], old)]
        assert needed[0] <= needed[1], command


def test_released_claims_are_still_there():
    assert set(INTERFACE["claims"]) <= {claim.id for claim in asf.claims()}
    assert all(hasattr(asf.claims()[0], name) for name in INTERFACE["members"]["claim"])
