"""Tables under a size history, against computations that share nothing with them."""

import json
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product
from math import factorial, prod
from pathlib import Path

import msprime
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, spsolve

import symbolic_asf as asf
from symbolic_asf.tables import api
from symbolic_asf.tables.history import read_history
from symbolic_asf.tables.method import column, epochs, fixed_point, spins
from symbolic_asf.tables.method.generator import flattened, generator, state_count

pytestmark = pytest.mark.xdist_group("histories")  # Numba then compiles once
TOLERANCE = 1e-10  # a hundredth of what the tables promise
# From a separate, plain implementation.
REFERENCE = json.loads((Path(__file__).parent / "history_values.json").read_text())
BOTTLENECK = {"sizes": [100, 0.1, 1], "times": [0.5, 0.58]}


@pytest.mark.parametrize("case", REFERENCE, ids=lambda x: f"{x['n']}-{x['rho']}")
def test_reference_values(case):
    table = asf.table(
        case["n"], case["theta"], [case["rho"]], sizes=case["sizes"], times=case["times"]
    )
    for row, expected in case["rows"].items():
        assert abs(table[list(map(int, row.split()))][0] - expected) < TOLERANCE


def moves(state):
    """Golding's events for a sorted tuple of gametes: (kind, what they become, or None)."""
    for k, gamete in enumerate(state):
        others = state[:k] + state[k + 1 :]
        x, y = gamete
        if "?" not in gamete:
            yield "recombination", (*others, x + "?", "?" + y)
        for locus in (0, 1):
            if gamete[locus] != "?":
                flipped = gamete[:locus] + str(1 - int(gamete[locus])) + gamete[locus + 1 :]
                yield "mutation", (*others, flipped)
        for m in range(k):
            pairs = [set(pair) - {"?"} or {"?"} for pair in zip(gamete, state[m], strict=True)]
            merged = "".join(map(min, pairs)) if max(map(len, pairs)) == 1 else None
            yield "coalescence", merged and (*others[:m], *others[m + 1 :], merged)


@cache
def golding(n):
    """The states that samples of n reach, and a matrix of rates for each kind of event."""
    states = sorted({tuple(sorted(x)) for x in product(["00", "01", "10", "11"], repeat=n)})
    index, events = {x: k for k, x in enumerate(states)}, []
    for k, state in enumerate(states):
        for kind, target in moves(state):
            events.append((kind, k, k, -1))
            if target:
                if (target := tuple(sorted(target))) not in index:
                    index[target] = len(states)
                    states.append(target)
                events.append((kind, k, index[target], 1))
    kinds, sources, targets, signs = map(np.array, zip(*events, strict=True))
    shape = len(states), len(states)
    rates = {
        kind: sparse.csr_array((signs * (kinds == kind), (sources, targets)), shape)
        for kind in set(kinds)
    }
    return index, rates


def by_matrix_exponential(n, theta, rho, sizes, times):
    index, rates = golding(n)
    rest = theta / 2 * rates["mutation"] + rho / 2 * rates["recombination"]
    matrices = [rates["coalescence"] / size + rest for size in sizes]
    single = np.array([len(state) == 1 and "?" not in state[0] for state in index], float)
    equations = sparse.diags_array(1 - single) @ matrices[-1] + sparse.diags_array(single)
    q = spsolve(equations.tocsc(), single / 4)
    for matrix, length in reversed(list(zip(matrices, np.diff([0, *times]), strict=False))):
        q = expm_multiply(matrix * length, q)
    return {state: q[k] for state, k in index.items()}


@pytest.mark.parametrize(
    ("n", "theta", "rho", "sizes", "times"),
    [
        (2, 0.5, 3, [2, 1], [0.3]),
        (3, 0.1, 0, [100, 0.1, 1], [0.5, 0.58]),
        (3, 0.01, 40, [100, 0.01, 30, 0.5], [0.2, 0.21, 3]),
        (3, 1, 2, [0.01, 5], [1]),
        (4, 0.05, 5, [3, 0.2, 1], [0.1, 0.3]),
    ],
)
def test_against_a_plain_matrix_exponential(n, theta, rho, sizes, times):
    table = asf.table(n, theta, [rho], sizes=sizes, times=times)
    for state, expected in by_matrix_exponential(n, theta, rho, sizes, times).items():
        if len(state) <= n:  # partly typed and smaller samples too
            sample = asf.Sample.from_haplotypes(
                map(tuple, state), alleles_A=["0", "1"], alleles_B=["0", "1"]
            )
            assert abs(table[sample][0] - np.log(expected)) < 1e-9, state


def test_the_generator_restates_the_recursion():
    size, theta, rho, bits = 10, 3, 7, 80
    M = flattened(spins.moments(size, Fraction(theta), Fraction(rho), bits), size)
    rows = generator(size)
    after, before = np.roll(M, -1), np.roll(M, 1)
    coalescence = rows.pairs * M - rows.joins * after - (rows.weights * M[rows.sources]).sum(axis=1)
    residual = coalescence + 2 * theta * rows.loci * M + rho * rows.linked * (M - before)
    assert len(M) == state_count(size) and abs(residual).max() < 2**12 < M.min()


def test_the_kernel_has_the_digits_that_it_is_given():
    from symbolic_asf.tables.method import compiled_loops

    scalar, values = 5**50, np.array([3**70, -(7**40), 0], dtype=object)
    total = np.zeros((3, 3), np.int64)
    scalar_digits = fixed_point.split(np.array([scalar], dtype=object), 3)[:, 0].copy()
    compiled_loops.add_multiple(total, scalar_digits, fixed_point.split(values, 3))
    assert (
        abs(fixed_point.joined(total) - (scalar * values >> 3 * fixed_point.DIGIT_BITS)).max() <= 4
    )


@pytest.mark.parametrize(("n", "theta", "size"), [(21, "1e-6", 1), (30, "0.01", 50), (8, 1, 0.25)])
def test_equal_sizes_give_the_constant_table(n, theta, size):
    rate, scale = Fraction(theta), Fraction(size)
    constant = asf.table(n, rate * scale, [0, 30 * scale]).log_probabilities
    for times in ([], [1e-6, 0.01, 0.4, 9]):
        table = asf.table(n, rate, [0, 30], sizes=[size] * (len(times) + 1), times=times, jobs=1)
        assert abs(table.log_probabilities - constant).max() < TOLERANCE


@given(
    st.lists(st.tuples(st.integers(-4, 4), st.integers(-5, 1)), min_size=2, max_size=4),
    st.sampled_from([0, 1, 1000]),
)
def test_splitting_each_epoch_changes_nothing(powers, rho):
    sizes = [Fraction(10) ** x for x, _ in powers] + [1]
    lengths = [Fraction(10) ** x for _, x in powers]
    thirds = [x * share for x in lengths for share in (Fraction(1, 3), Fraction(2, 3))]
    history = read_history(sizes, np.cumsum(lengths))
    split = read_history(np.repeat(sizes, 2)[:-1], np.cumsum(thirds))
    whole, parts = (column.column(9, Fraction(1, 1000), Fraction(rho), x) for x in (history, split))
    assert abs(whole - parts).max() < TOLERANCE


def test_a_hundred_epochs_are_all_used():
    times = np.geomspace(1e-3, 3, 99)
    sizes = 10 ** (2 * np.sin(np.arange(100) / 7))
    table = asf.table(12, 0.001, [4], sizes=sizes, times=times)
    assert table.sizes == tuple(sizes) and table.times == tuple(times)
    expected = by_matrix_exponential(2, 0.001, 4, sizes, times)["00", "11"]
    assert abs(table[asf.Sample(c=[[1, 0], [0, 1]])][0] - np.log(expected)) < 1e-8


def test_against_msprime():
    """Monte Carlo. A history with its times or sizes off by two must fail the same test."""
    n, theta, rho, sizes, times, replicates = 4, 0.6, 2, [3, 0.2, 1], [0.3, 0.5], 3000
    demography = msprime.Demography()
    demography.add_population(initial_size=sizes[0])
    for time, size in zip(times, sizes[1:], strict=True):
        demography.add_population_parameters_change(time, initial_size=size)
    ancestries = msprime.sim_ancestry(
        n,
        ploidy=1,
        demography=demography,
        sequence_length=2,
        recombination_rate=rho / 2,
        num_replicates=replicates,
        random_seed=2016,
    )
    flip, tally = msprime.MatrixMutationModel(["0", "1"], [0.5, 0.5], [[0, 1], [1, 0]]), Counter()
    for seed, ancestry in enumerate(ancestries, start=1):
        mutated = msprime.sim_mutations(ancestry, theta / 2, model=flip, random_seed=seed)
        loci = np.zeros((2, n), int)
        for variant in mutated.variants():
            loci[int(variant.site.position)] = variant.genotypes != variant.genotypes[0]
        tally[tuple(np.bincount(2 * loci[0] + loci[1], minlength=4).tolist())] += 1

    def worst_score(sizes, times):
        table, scores = asf.table(n, theta, [rho], sizes=sizes, times=times), []
        for counts in (x for x in product(range(n + 1), repeat=4) if sum(x) == n and x[0]):
            # The first gamete names the alleles, in one of four ways.
            ways = 4 * factorial(n - 1) * counts[0] / prod(map(factorial, counts))
            p = ways * np.exp(table[counts][0])
            scores.append((tally[counts] - replicates * p) / np.sqrt(replicates * p * (1 - p)))
        return max(np.abs(scores))

    assert worst_score(sizes, times) < 3.5
    assert worst_score(sizes, [2 * x for x in times]) > 5
    assert worst_score([2 * x for x in sizes], times) > 5


@pytest.mark.filterwarnings("ignore:theta = ")
def test_an_epoch_that_only_the_finer_run_reaches():
    table = asf.table(8, 10, [0], sizes=[80, 0.01, 0.4], times=[3654.3021, 3654.3025])
    constant = asf.table(8, 800, [0])
    assert abs(table.log_probabilities - constant.log_probabilities).max() < TOLERANCE


def test_too_coarse_a_start_is_refined(monkeypatch):
    expected = asf.table(20, 0.001, [0], **BOTTLENECK).log_probabilities
    real, efforts = column.plan, []

    def coarse(size, theta, history, effort):
        efforts.append(effort)
        return tuple(x._replace(bits=16 << effort) for x in real(size, theta, history, effort))

    monkeypatch.setattr(column, "plan", coarse)
    found = asf.table(20, 0.001, [0], **BOTTLENECK).log_probabilities
    assert len(efforts) > 2 and abs(found - expected).max() < TOLERANCE


def test_a_column_that_does_not_settle_is_withheld(monkeypatch, tmp_path):
    real = epochs.exponential

    def shortened(norm, bits):
        series = real(norm, bits)
        return series._replace(coefficients=series.coefficients[:12])

    monkeypatch.setattr(epochs, "exponential", shortened)
    with pytest.raises(asf.ComputationError, match="does not settle"):
        asf.table(4, 0.001, [1], **BOTTLENECK, path=tmp_path / "t.txt")
    assert not list(tmp_path.iterdir())


def test_a_fault_that_both_runs_share_is_caught_by_the_margins(monkeypatch):
    real = epochs._advanced

    def longer(rows, old, step, *rates):
        return real(rows, old, step._replace(length=step.length * (1 + 1e-7)), *rates)

    monkeypatch.setattr(epochs, "_advanced", longer)
    with pytest.raises(asf.ComputationError, match="margins"):
        asf.table(8, 0.001, [1], **BOTTLENECK)


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        (BOTTLENECK, [2]),
        ({**BOTTLENECK, "times": [0.5, 0.58 + 1e-15]}, [0, 1, 2]),
        ({**BOTTLENECK, "sizes": [100, 0.1, 1 + 1e-15]}, [0, 1, 2]),
        ({}, [0, 1, 2]),
    ],
)
def test_checkpoints_are_for_one_history(monkeypatch, tmp_path, second, expected):
    computed, stop = [], [2]

    def logged(size, theta, rho, **history):
        if rho in stop:
            raise KeyboardInterrupt
        computed.append(rho)
        return column.column(size, theta, rho, **history)

    monkeypatch.setattr(api, "column", logged)
    with pytest.raises(KeyboardInterrupt):
        asf.table(6, 0.01, "3,2", **BOTTLENECK, path=tmp_path / "t.txt")
    computed.clear()
    stop.clear()
    asf.table(6, 0.01, "3,2", **second, path=tmp_path / "t.txt")
    assert computed == expected


def test_individuals_generations_and_years():
    scaled = asf.table(6, 0.001, [3], **BOTTLENECK)
    sizes = "2e6 2000 20000"
    for units in ({"times": [20000, 23200]}, {"times": "5e5,5.8e5", "generation_time": 25}):
        table = asf.table(6, 0.001, [3], sizes=sizes, mu=1.25e-8, **units)
        assert (table.sizes, table.times) == ((100, 0.1, 1), (0.5, 0.58))
        assert np.array_equal(table.log_probabilities, scaled.log_probabilities)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"sizes": [1, 2]}, "one more size"),
        ({"times": [1]}, "one more size"),
        ({"sizes": [1, 0], "times": [1]}, "positive"),
        ({"sizes": [1, -2], "times": [1]}, "negative"),
        ({"sizes": [1, np.inf], "times": [1]}, "finite"),
        ({"sizes": [1, np.nan], "times": [1]}, "NaN"),
        ({"sizes": [1, 2], "times": [0, 1]}, "positive"),
        ({"sizes": [1, 2, 3], "times": [2, 2]}, "must increase"),
        ({"sizes": [1, 1e-40], "times": [1]}, "between"),
        ({"sizes": "10,000", "times": [1]}, "one number"),
        ({"sizes": [1, 2], "times": [1], "generation_time": 25}, "needs mu"),
        ({"history": "sizes.csv"}, "needs mu"),
        ({"history": "sizes.csv", "sizes": [1], "mu": 1e-8}, "not both"),
        ({"mu": 0}, "positive"),
        ({"mu": 1.25e8}, "far below theta"),
    ],
    ids=str,
)
def test_a_bad_history(arguments, cause):
    with pytest.raises(asf.InputError, match=cause):
        asf.table(4, 0.01, [1], **arguments)


@pytest.mark.parametrize(
    ("arguments", "doubt"),
    [
        ({"sizes": [10000]}, "look like numbers of individuals"),
        ({"sizes": [2], "mu": 1e-8}, "look relative to N"),
        ({"sizes": [10000, 2000], "times": [0.05], "mu": 1e-8}, "look like units of 2N"),
        ({"sizes": [1, 0.1, 1], "times": [400, 1500]}, "look like generations"),
    ],
)
def test_a_history_in_the_other_unit_gets_a_warning(arguments, doubt):
    with pytest.warns(UserWarning, match=doubt):
        asf.table(4, 0.01, [1], **arguments)
