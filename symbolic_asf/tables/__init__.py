"""Exact lookup tables of two-locus likelihoods, for programs that estimate recombination rates.

A table has the probability of every sample of n haplotypes at two sites with two alleles each, on a
grid of ρ. Each mutation flips the allele, as in
``FiniteAlleles([[0, 1], [1, 0]], [[0, 1], [1, 0]])`` with θA = θB = θ. ``api`` has the function
``table``, the folder ``method`` computes the numbers, and the folder ``files`` reads and writes the
formats of other programs.
"""
