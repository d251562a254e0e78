"""What was released keeps working, and what it stored still opens."""

import dataclasses
import functools
import gzip
import importlib
import json
import pickle
import shutil
from pathlib import Path

import catalogue
import numpy as np
import pytest

import symbolic_asf as asf

RELEASES = [Path(__file__).parent / name for name in ("0.1", "77cb10f")]
LATEST = RELEASES[-1]
INTERFACES = {x: json.loads((x / "interface.json").read_text()) for x in RELEASES}
EXPORTS = {x: json.loads(gzip.decompress((x / "exports.json.gz").read_bytes())) for x in RELEASES}
PICKLES = {x: sorted(y.name.split(".")[0] for y in x.glob("*.pickle.gz")) for x in RELEASES}
# A better sampler gives other numbers from the same seed, so these agree within their errors only.
MONTE_CARLO = {"estimate", "estimates", "particle-fit"}

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda x: x.name)


def each(names):
    """Run a test for every release, and every name that ``names`` lists for it."""
    cases = [pytest.param(x, y, id=f"{x.name}-{y}") for x in RELEASES for y in names[x]]
    return pytest.mark.parametrize(("release", "name"), cases)


def unpickled(release, name):
    return pickle.loads(gzip.decompress((release / f"{name}.pickle.gz").read_bytes()))


@functools.cache
def fresh(name):
    return catalogue.PICKLED[name]()


def exported(result):
    return json.loads(asf.export(result, "json"))


def rounded(data):
    """JSON without the last digits of its floats, which depend on the processor."""
    return json.loads(json.dumps(data), parse_float=lambda x: float(f"{float(x):.5g}"))


def layout(data):
    """The keys of JSON, at every depth, and the kinds of its values."""
    if isinstance(data, dict):
        return {key: layout(value) for key, value in data.items()}
    return isinstance(data, list)


def content(result):
    """What must be equal in a stored result and a fresh one."""
    if isinstance(result, asf.LikelihoodTable):
        arrays = result.rhos, result.configurations, result.log_probabilities, result[6, 0, 0, 0]
        history = (result.sizes, result.times) if result.sizes and result.times else None
        digits = 7 if history else 11
        return result.n, result.theta, history, *(x.round(digits).tolist() for x in arrays)
    if hasattr(result, "reliable"):
        return rounded(exported(result))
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


@each(PICKLES)
def test_a_released_pickle_opens_with_equal_values(release, name):
    stored = unpickled(release, name)
    assert content(pickle.loads(pickle.dumps(stored))) == content(stored)
    assert name in MONTE_CARLO or content(stored) == content(fresh(name))
    assert 0 < len(repr(stored)) < 20_000
    members = INTERFACES[release]["members"].get(name, [])
    for result in (stored, fresh(name)):
        assert [x for x in members if not hasattr(result, x)] == []


@each(EXPORTS)
def test_json_exports_keep_their_format(release, name):
    released = json.loads(EXPORTS[release][name])
    assert exported(unpickled(release, name)) == released
    compared = layout if name in MONTE_CARLO else rounded
    assert compared(exported(fresh(name))) == compared(released)


@pytest.mark.parametrize("name", ["estimate", "estimates"])
def test_a_stored_estimate_agrees_with_a_fresh_one_within_their_errors(name):
    stored, new = unpickled(LATEST, name), fresh(name)
    allowed = 5 * np.hypot(stored.standard_error, new.standard_error) + 1e-9
    assert np.all(np.isclose(stored.log_probability, new.log_probability, 0, allowed))


@each_release
def test_a_table_file_is_written_as_it_was(release, tmp_path):
    asf.table(*catalogue.TABLE, path=tmp_path / "fresh.txt")
    unpickled(release, "table").write(tmp_path / "stored.txt")
    for name in ("fresh.txt", "stored.txt"):
        assert (tmp_path / name).read_text() == (release / "table.txt").read_text()


@pytest.mark.parametrize(
    ("release", "name", "history"),
    [*((x, "table.txt", {}) for x in RELEASES), (LATEST, "history-table.txt", catalogue.HISTORY)],
)
def test_released_checkpoints_resume(release, name, history, tmp_path, monkeypatch):
    def recompute(*_, **__):
        raise AssertionError("a stored column was computed again")

    shutil.copytree(release / f"{name}.parts", tmp_path / f"{name}.parts")
    monkeypatch.setattr("symbolic_asf.tables.api.column", recompute)
    asf.table(*catalogue.TABLE, path=tmp_path / name, **history)
    assert (tmp_path / name).read_text() == (release / name).read_text()


def test_a_released_pyrho_file_opens_with_its_rates_and_history():
    stored = asf.read_table(LATEST / "pyrho.hdf")
    new = asf.table(*catalogue.TABLE[:2], catalogue.PYRHO_GRID, **catalogue.HISTORY)
    assert (stored.n, stored.theta, float(stored.mu)) == (6, new.theta, 1.25e-8)
    assert (stored.sizes, stored.times) == (new.sizes, new.times)
    assert np.array_equal(stored.rhos, new.rhos)
    assert np.allclose(stored.log_probabilities, new.log_probabilities, 0, 1e-8)


@each({x: y["names"] for x, y in INTERFACES.items()})
def test_a_released_call_still_binds(release, name):
    old, new = INTERFACES[release]["names"][name] or [], catalogue.names()[name] or []
    by_name = {argument[0]: argument for argument in new}
    for position, (argument, kind, needed, default) in enumerate(old):
        if kind != "KEYWORD_ONLY":
            assert new[position][:2] == [argument, kind]
        assert needed or by_name[argument][2:] == [False, default]
        assert by_name[argument][1] in (kind, "POSITIONAL_OR_KEYWORD")
    assert {x[0] for x in new if x[2] and "VAR" not in x[1]} <= {x[0] for x in old if x[2]}


def test_a_pickled_function_or_class_is_found_where_it_was():
    for name, module in INTERFACES[LATEST]["modules"].items():
        assert getattr(importlib.import_module(module), name) is getattr(asf, name)


@each_release
def test_released_flags_are_still_there(release):
    now = catalogue.flags()
    for command, old in INTERFACES[release]["flags"].items():
        for flag, (_, choices) in old.items():
            assert set(choices) <= set(now[command][flag][1]), (command, flag)
        needed = [{x for x, (y, _) in flags.items() if y} for flags in (now[command], old)]
        assert needed[0] <= needed[1], command


@each_release
def test_released_claims_are_still_there(release):
    assert set(INTERFACES[release]["claims"]) <= {claim.id for claim in asf.claims()}
    assert all(hasattr(asf.claims()[0], name) for name in INTERFACES[release]["members"]["claim"])
