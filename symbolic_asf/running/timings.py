"""How long the slow steps take: constants fitted to real runs, kept apart from the mathematics.

The clock keeps a job within its budget. These figures only refuse a hopeless job at once, or
choose between two methods, so no answer depends on them. Times are in seconds.
"""

from __future__ import annotations

# --- Arithmetic on FLINT ---


# --- Solvers ---


def characteristic_polynomial(size: int, bits: int) -> float:
    """FLINT's characteristic polynomial of an integer matrix, with entries of so many bits."""
    return 1e-11 * bits * size**4


# --- Closed forms ---


# --- Derivations and proofs ---


def derivation_at_least(order: int, loci: int) -> float:
    """A lower bound on the time to derive and prove the expansion up to an order."""
    return 1e-3 * 7.0 ** min(order, 50)


# --- Particles ---


# --- Likelihood tables ---
