"""How long the slow steps take: constants fitted to real runs, kept apart from the mathematics.

The clock keeps a job within its budget. These figures only refuse a hopeless job at once, or
choose between two methods, so no answer depends on them. Times are in seconds.
"""

from __future__ import annotations

# --- Arithmetic on FLINT ---


# --- Solvers ---


# --- Closed forms ---


# --- Derivations and proofs ---


# --- Particles ---


# --- Likelihood tables ---
