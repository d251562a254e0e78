"""How long the slow steps take: constants fitted to real runs, kept apart from the mathematics.

The clock keeps a job within its budget. These figures only refuse a hopeless job at once, or
choose between two methods, so no answer depends on them. Times are in seconds.
"""

from __future__ import annotations

# --- Arithmetic on FLINT ---

QUICK_PAIRS_OF_TERMS = 100_000  # a product of polynomials with no more is never refused


def polynomial_product(pairs: int, dense_terms: int, bits: int) -> float:
    """The least time for a product, by FLINT's dense method or by taking each pair of terms."""
    return 1e-9 * min(dense_terms * bits, pairs * (1 + bits // 128) ** 2)


# --- Listing samples, and means over them ---

LISTING_A_SAMPLE = 8e-5
LISTING_ALLELE_COUNTS = 3e-6
TERM_OF_A_MEAN = 1e-4  # for one sample under finite alleles
MEAN_SPEEDUP = 10  # a mean is quicker than solving for its samples, but never by this factor


def listing_fully_typed(gametes: int) -> float:
    """The least time to list the fully typed samples of one size, under infinite alleles."""
    return 8.0 ** (min(gametes, 100) - 7)


# --- Solvers ---

# The least time for each of the steps that ``solvers.cost`` counts.
STARTING_A_WAVE = 1e-4
HANDLING_A_COUNT = 5e-8  # one count of one state
EXACT_WORD = 2e-10  # one machine word of an exact solution
SERIES_WORD = EXACT_WORD / 30  # one machine word of a series or of a Padé approximant
ELIMINATION_STEP = 2e-12  # for each state, times the cube of the largest linear system
MOST_OVER_BOUND = 100  # a job seldom takes more than this many times its lower bound


def characteristic_polynomial(size: int, bits: int) -> float:
    """FLINT's characteristic polynomial of an integer matrix, with entries of so many bits."""
    return 1e-11 * bits * size**4


def integer_solve(size: int, bits: int) -> float:
    """FLINT's solution of a dense integer system, whose right side has entries of so many bits."""
    return 2e-9 * size**3 + 2e-10 * size**2 * bits


def cayley_hamilton_is_quicker(size: int, bits: int) -> bool:
    """Whether the characteristic polynomial beats that solver, which is quadratic in the bits."""
    return bits > 20 * size**2


SMALLEST_FOR_LONG_DIVISION = 10  # a system of polynomials with fewer unknowns is inverted


def most_points(size: int) -> int:
    """From how many points a determinant may be interpolated, before the inverse is quicker."""
    return size**4 // 10


def most_minors(size: int, points: int) -> int:
    """How many minors a determinant may need, before interpolating from ``points`` is quicker."""
    return min(size * points // 8, 30_000) if size <= 60 else 0


LISTING_GAMETES = 1e-5  # each sample of a sweep under a declared process
LISTING_A_STATE = 2e-6
WRITING_AN_EQUATION = 4e-3
MOST_DIRECT_UNKNOWNS = 1500  # in double precision, a larger system is quicker to solve by sweeps
LATTICE_BATCH_STATES = 10_000  # few enough that their terms stay in the processor's cache
PLAIN_LATTICE_BATCH_STATES = 100_000  # enough that the calls of NumPy cost little
# The states that the lattice's loops must solve to repay loading them, and compiling them.
STATES_TO_LOAD, STATES_TO_COMPILE = 400_000, 4_000_000


def process_solution(states: float, symbols: int) -> float:
    """The exact solution under a declared process, with so many rates left as symbols."""
    return 1e-9 * states**1.5 * 10 ** min(symbols, 3)


def process_series(states: float, order: int) -> float:
    """A series under a declared process."""
    return 1e-6 * states + 1e-4 * min(order, 10**9)


def elimination_is_quicker(states: int, depth: int) -> bool:
    """Whether to eliminate, and not iterate, in a system that is a band ``depth`` blocks long."""
    return states / depth < max(200, 2 * depth)


# --- Closed forms ---

APPROXIMATING_A_GAMETE = 3e-4  # ample for ``approximate``, at the usual numbers of digits


def approximation(gametes: int, bits: int) -> float:
    """``approximate`` from order 2, to so many bits."""
    return 3e-7 * min(gametes, 1e15) * bits * (1 + bits / 200)


def accuracy_study(gametes: int, alleles: int) -> float:
    """Listing the samples of an ``accuracy`` study, with at most so many alleles at a locus."""
    return 2e-6 * min(3.3 ** min(gametes, 100), min(gametes, 1e6) ** min(alleles**2 + 1, 30))


def heat_map(cells: int) -> float:
    """The probabilities of every pair of numbers of alleles, for ``plot_allele_counts``."""
    return 1e-8 * min(cells, 1e9) ** 2.5


FIRST_ORDERS_PER_GAMETE = 0.01  # ample for q0 and q1, or for p0 and p1

# A step is one pair of sample sizes (m, n). Past this many, the double sum is the quicker method.
MOST_STEPS_BY_SIZES = 400
# For a number, and not an exact value, alternating directions are quicker past this many steps.
MOST_STEPS_IN_BALLS = 40_000


def ewens_formula(gametes: float, stirling_terms: float, symbolic: bool) -> float:
    """The least time for Ewens' formula. A Stirling number s(n, k) has min(k, n − k) terms."""
    n, k = gametes, stirling_terms
    return float(5e-8 * n**1.25 + 1e-8 * n**1.2 * k + symbolic * (5e-5 * n + 5e-10 * n**1.9 * k))


def one_locus_systems(gametes: int, states: float, symbolic: bool) -> float:
    """The least time to solve one locus under any mutation matrix, for every size up to this."""
    return float(gametes * (3e-7 * states**3.5 if symbolic else 2e-9 * states**3) / 20)


def unlinked_value(steps: float, symbols: int) -> float:
    """The least time for an exact coefficient at c = 0, if 0, 1 or 2 of the θ are symbols."""
    return float((2e-8 * steps**1.6, 2e-9 * steps**3, 2e-11 * steps**4.2)[symbols])


# --- Derivations and proofs ---


def derivation_at_least(order: int, loci: int) -> float:
    """A lower bound on the time to derive and prove the expansion up to an order."""
    order = min(order, 50)
    at_two_loci, for_each_locus = 1e-3 * 7.0**order, 3.0 ** max(order, 1)
    return at_two_loci * max(1, for_each_locus ** min(loci - 2, 600 // (order + 10)) / 3)


# --- Particles ---

PARTICLE_BATCH_SECONDS = 0.1  # the work that is handed to a core at one time
THREADED_PARTICLE_SECONDS = 3e-4  # of one particle; a few hundred gametes
PARTICLE_GRACE_SECONDS = 1.0  # a first, rough estimate may take this long, whatever the budget


def particle_seconds(copies: int, width: int) -> float:
    """One particle, for a sample with so many allele copies and so many alleles and haplotypes.

    This also divides the runs into batches, so changing it changes which runs a seed stands for.
    """
    return min(copies, 10**30) * (3e-7 + 1.5e-9 * width)


# --- Likelihood tables ---

TABLE_WORKERS_START_SECONDS = 1.5  # a table that takes less is made in one process
TABLE_FASTEST_MACHINE = 10  # a table is refused only if it is hopeless at this many times the speed


def table_column_seconds(size: int, bits: int) -> float:
    """One value of ρ for ``size`` haplotypes at a constant population size, on one core."""
    return 4e-7 * size**3 * (1 + size / 200) * (0.5 + bits / 500)


def table_history_seconds(digits: float, epochs: int) -> float:
    """What a size history adds to that. Its ``digits`` are solved for twice, as a check."""
    return 2 * (5e-9 * digits + 1e-4 * epochs)
