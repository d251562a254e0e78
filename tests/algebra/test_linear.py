"""Exact linear systems, by each route, against SymPy's arithmetic on the same entries."""

import random

import pytest
import sympy
from flint import fmpz_mat
from sympy.abc import x, y
from sympy.polys.matrices import DomainMatrix
from sympy.utilities.iterables import connected_components

from symbolic_asf.algebra import determinants, linear
from symbolic_asf.algebra.determinants import by_interpolation, by_minors
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.algebra.elimination import SingularError, null_vector
from symbolic_asf.algebra.linear import connected_blocks, solve_linear
from symbolic_asf.errors import ComputationError

LONG = 7**200  # a right side this long is solved by the characteristic polynomial
ROUTES = (
    "_solve_tridiagonal",
    "_by_inverse",
    "by_long_division",
    "_over_integers",
    "_by_cayley_hamilton",
)
FIELD = sympy.QQ[x, y].get_field()


@pytest.fixture
def taken(monkeypatch):
    """The routes that have been used, in order."""
    names = []

    def watch(name, route):
        monkeypatch.setattr(linear, name, lambda *given: names.append(name) or route(*given))

    for name in ROUTES:
        watch(name, getattr(linear, name))
    return names


def sparse(domain, matrix):
    """Rows as the solvers give them, which always have an entry on the diagonal."""
    return [
        {j: domain.convert(sympy.S(v)).numerator for j, v in enumerate(row) if v != 0 or i == j}
        for i, row in enumerate(matrix)
    ]


def solved(matrix, right, **options):
    entries = [sympy.S(v) for row in matrix for v in row]
    domain, values = domain_of(*map(sympy.S, right), also=entries)
    found = solve_linear(domain, sparse(domain, matrix), domain.vector(values), **options)
    return [domain.to_sympy(domain.element(v, found.denominator)) for v in found.numerators]


def times(matrix, vector):
    values = [FIELD.from_sympy(sympy.S(v)) for v in vector]
    return [
        sum(FIELD.from_sympy(sympy.S(a)) * b for a, b in zip(row, values, strict=True))
        for row in matrix
    ]


def assert_solves(matrix, right):
    assert times(matrix, solved(matrix, right)) == [FIELD.from_sympy(sympy.S(v)) for v in right]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("band", "symbols", "scale", "routes"),
    [
        (1, (), 1, ["_solve_tridiagonal"]),
        (1, (x, y), 1, ["_solve_tridiagonal"]),
        (3, (x,), 1, ["_by_inverse"]),
        (3, (), 1, ["_over_integers"]),
        (3, (), LONG, ["_over_integers", "_by_cayley_hamilton"]),
    ],
    ids=["chain", "symbolic chain", "symbolic", "integers", "long integers"],
)
def test_each_route_solves_a_random_system(taken, seed, band, symbols, scale, routes):
    draw = random.Random(seed)

    def entry():
        return draw.choice([-7, -2, 1, 3, 8]) + sum(draw.randint(-2, 2) * v for v in symbols)

    matrix = [[entry() if abs(i - j) <= band else 0 for j in range(4)] for i in range(4)]
    assert_solves(matrix, [sympy.S(scale * entry()) / (k + 2 + sum(symbols)) for k in range(4)])
    assert taken == routes


@pytest.mark.parametrize("one", [1, x])
@pytest.mark.parametrize(
    "matrix",
    [
        [[-3]],
        [[0, 2], [3, 0]],  # no pivot on the diagonal
        [[2, 0], [3, 5]],  # tridiagonal, but the first row does not give the second unknown
        [[2, 1], [0, 5]],
        [[0, 0, 2], [3, 0, 0], [0, 5, 0]],
    ],
)
def test_zeros_in_awkward_places(matrix, one):
    assert_solves([[one * v for v in row] for row in matrix], range(1, len(matrix) + 1))


def test_interleaved_blocks_are_solved_apart_and_put_back_in_order(taken):
    matrix = [[2, 0, 0, 1], [0, 7, 0, 0], [0, 0, 11, 0], [1, 0, 0, 3]]
    assert solved(matrix, [1, 2, 0, 4]) == [sympy.S(-1) / 5, sympy.S(2) / 7, 0, sympy.S(7) / 5]
    assert len(taken) == 2  # the third block has 0 on the right


@pytest.mark.parametrize(
    ("matrix", "scale", "route"),
    [
        ([[0]], 1, "_solve_tridiagonal"),
        ([[1, 2], [2, 4]], 1, "_solve_tridiagonal"),
        ([[x, y], [x * x, x * y]], 1, "_solve_tridiagonal"),
        ([[1, 2, 3], [4, 5, 6], [7, 8, 9]], 1, "_over_integers"),
        ([[1, 2, 3], [4, 5, 6], [7, 8, 9]], LONG, "_by_cayley_hamilton"),
        ([[x, 1, y], [1, y, 2], [x + 1, y + 1, y + 2]], 1, "_by_inverse"),
    ],
    ids=range(6),
)
def test_a_singular_system_is_refused(taken, matrix, scale, route):
    many_solutions = [scale * sum(row) for row in matrix]
    no_solution = [scale] + [0] * (len(matrix) - 1)
    for right in (many_solutions, no_solution):
        with pytest.raises(SingularError):
            solved(matrix, right, may_be_singular=True)
        assert taken[-1] == route
    with pytest.raises(SingularError):
        solved(matrix, [0] * len(matrix), may_be_singular=True)


def test_a_wrong_characteristic_polynomial_is_caught(monkeypatch):
    class Faulty(fmpz_mat):
        def charpoly(self):
            return super().charpoly() + 1

    monkeypatch.setattr(determinants, "fmpz_mat", Faulty)
    with pytest.raises(ComputationError):
        solved([[2, 1, 1], [1, 3, 1], [1, 1, 4]], [LONG, 1, 1])


@pytest.fixture(params=[by_interpolation, by_minors])
def dividing(request, monkeypatch):
    """Long division is chosen even for a small system, with each way to the determinant."""
    monkeypatch.setattr(linear, "_quick_determinant", lambda _: request.param)
    return request.param


@pytest.mark.parametrize("seed", range(12))
def test_both_determinants_of_a_sparse_matrix_are_sympys(seed):
    draw, (domain, _) = random.Random(seed), domain_of(x, y)
    entries = [0, 0, 0, 1, -2, x, y - 1, 3 * x * y + 2]
    matrix = [[draw.choice(entries) for _ in range(6)] for _ in range(6)]
    expected = DomainMatrix.from_list_sympy(6, 6, matrix).convert_to(FIELD).det()
    for determinant in (by_interpolation, by_minors):
        found = domain.element(determinant(sparse(domain, matrix)), domain.unit_denominator)
        assert FIELD.from_sympy(domain.to_sympy(found)) == expected


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("symbols", [(x,), (x, y)], ids=["one symbol", "two"])
def test_long_division_solves_a_random_system(dividing, taken, symbols, seed):
    draw = random.Random(seed)

    def entry():
        terms = (sympy.S(draw.randint(-3, 3)) / draw.randint(1, 3) * v for v in (*symbols, x * x))
        return draw.choice([-7, -2, 1, 3, 8]) + sum(t for t in terms if draw.random() < 0.6)

    size = 3 + seed % 3
    matrix = [[entry() for _ in range(size)] for _ in range(size)]
    assert_solves(matrix, [entry() * entry() / (k + 2 + sum(symbols)) for k in range(size)])
    assert taken == ["by_long_division"]


@pytest.mark.parametrize(
    ("matrix", "routes"),
    [
        ([[x, 0, 1], [0, x, 1], [1, 1, x]], []),  # singular at x = 0
        ([[1 + x, x, x], [x, 2 + x, x], [x, x, 3 + x]], []),  # singular at x = ∞
        ([[x, 0, 1], [0, 0, 1 + x], [1, 1 + x, 2]], []),  # a 0 on the diagonal
        ([[x, 1, 1], [x, 2, 1], [x, 1, 3]], ["_by_inverse"]),  # singular at both
    ],
    ids=range(4),
)
def test_long_division_starts_from_an_end_that_it_can(dividing, taken, matrix, routes):
    assert_solves(matrix, [x**3, 2, 1 / (1 + x)])
    assert taken == ["by_long_division", *routes]


def test_long_division_refuses_a_singular_system(dividing):
    with pytest.raises(SingularError):
        solved([[x, 1, y], [1, y, 2], [x + 1, y + 1, y + 2]], [1, 1, 2])


@pytest.mark.parametrize("symbol", [x, y])
def test_a_wrong_determinant_is_caught(dividing, monkeypatch, symbol):
    monkeypatch.setattr(linear, "_quick_determinant", lambda _: lambda rows: dividing(rows) + 1)
    with pytest.raises(ComputationError):
        solved([[2 + x, 1, 1], [1, 3 + symbol, 1], [1, 1, 4 + x]], [1, 2, 5])


def test_a_large_system_in_one_symbol_is_divided(taken):
    matrix = [[int(i == j) * (x + 20) - (i * j % 3) - 1 for j in range(12)] for i in range(12)]
    assert_solves(matrix, range(12))
    assert taken == ["by_long_division"]


def test_blocks_are_the_connected_components():
    draw = random.Random(0)
    for size in range(1, 60):
        rows = [dict.fromkeys(draw.choices(range(size), k=i % 3), 1) for i in range(size)]
        edges = [(i, j) for i, row in enumerate(rows) for j in row]
        expected = connected_components((list(range(size)), edges))
        assert sorted(connected_blocks(rows)) == sorted(map(sorted, expected))


@pytest.mark.parametrize(
    "matrix",
    [
        [[x, y + 1]],
        [[0, 0]],
        [[0, x, y], [0, 1, x]],  # the free unknown is the first
        [[x, y, 1], [x * y, y * y, y]],  # the rows are dependent
        [[x, 1, y, 2], [3, x + y, 1, x], [y, 0, x - 1, 5]],
    ],
)
def test_a_null_vector_is_nonzero_and_is_annihilated(matrix):
    domain, _ = domain_of(x, y)
    found = null_vector(sparse(domain, matrix), len(matrix[0]), domain.ring_one)
    vector = [domain.to_sympy(domain.element(v, domain.unit_denominator)) for v in found]
    assert any(vector) and not any(times(matrix, vector))
