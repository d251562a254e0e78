from itertools import product

import pytest
import sympy
from helpers import FLIP, THETAS, same

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample

m, n = sympy.symbols("m n")
SHAPES = [
    lambda n: Sample(c=n),
    lambda n: Sample(c=[[n, 1], [0, 2]]),
    lambda n: Sample(a=[n - 1, 0], b=[1], c=[[0], [2]]),
]


@pytest.mark.parametrize("shape", SHAPES)
def test_right_at_every_size(shape):
    formulas = [f(shape(n), **THETAS) for f in (asf.q0, asf.q1, asf.q2, asf.q3, asf.sigma)]
    for size in range(1, 6):
        sample = shape(size)
        series = asf.series(sample, 3, **THETAS)
        sigma = series[2] - asf.series(Sample(*sample.margins), 2, **THETAS)[2]
        assert [x.subs(n, size) for x in formulas] == [*series, sigma]


@pytest.mark.parametrize("model", [None, FLIP])
def test_two_symbols_and_symbolic_rates(model):
    formula = asf.sigma(Sample(c=[[m, 0], [1, n]]), model=model)
    for x, y in product((1, 2, 4), repeat=2):
        value = sympy.expand_func(formula.subs({m: x, n: y}))
        assert same(value, asf.sigma(Sample(c=[[x, 0], [1, y]]), model=model))


def test_allele_counts():
    formulas = [p(AlleleCounts(1, 0, n, m, 2), **THETAS) for p in (asf.p0, asf.p1, asf.p2, asf.p3)]
    for size, k in product((1, 2, 4), (1, 3)):
        found = [x.subs({n: size, m: k}) for x in formulas]
        assert asf.series(AlleleCounts(1, 0, size, k, 2), 3, **THETAS) == found


def test_one_locus():
    for size in (1, 2, 5):
        assert asf.ewens([n - 1, 2], 3).subs(n, size) == asf.ewens([size - 1, 2], 3)
        assert asf.ewens_allele_number(n, 2, 3).subs(n, size) == asf.ewens_allele_number(size, 2, 3)


@pytest.mark.parametrize(
    "count", [10 - n, n / 2, n - 2, sympy.sqrt(n), sympy.Symbol("x", negative=True)]
)
def test_what_is_not_always_a_count_is_refused(count):
    with pytest.raises(asf.InputError, match="a count in c must"):
        Sample(c=[[count, 1]])


@pytest.mark.parametrize("function", [asf.solve, asf.series, asf.recursion, asf.pade, asf.unknown])
def test_only_the_closed_forms_take_symbols(function):
    with pytest.raises(asf.InputError, match="only the closed forms"):
        function(Sample(c=n))


def test_a_symbolic_sample_is_shown():
    assert repr(Sample(c=[[n, 1]])) == "Sample(c=[[n, 1]])"
    assert "2 n" in Sample(c=2 * n)._repr_latex_()
