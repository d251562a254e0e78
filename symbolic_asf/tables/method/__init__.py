"""How the numbers in a likelihood table are computed.

The method works with *moments*, the expected products of the population's haplotype frequencies,
because their equations are far sparser than those of the probabilities. ``spins`` solves for the
moments at a constant population size, and ``epochs`` carries them through changes of size.
``transform`` turns moments into probabilities. ``column`` does all this for one value of ρ, and
checks the result against ``margins``.
"""
