"""Exact two-locus lookup tables for two alleles at each locus, in LDhat's and pyrho's formats.

The model is ``FiniteAlleles([[0, 1], [1, 0]], [[0, 1], [1, 0]])`` with θA = θB = θ. ``spins``
solves its recursion for moments, ``epochs`` carries those through a size history, ``transform``
turns them into probabilities, and ``column`` checks these.
"""
