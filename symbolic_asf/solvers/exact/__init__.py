"""Solvers that give exact rationals and rational functions: solutions, series and approximants."""
