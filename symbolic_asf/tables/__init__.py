"""Exact two-locus lookup tables for two alleles at each locus, in LDhat's format.

The model is ``FiniteAlleles([[0, 1], [1, 0]], [[0, 1], [1, 0]])`` with θA = θB = θ. ``spins``
solves its recursion for moments, ``transform`` turns those into probabilities, and ``column``
checks them.
"""
