"""Solvers that give a probability as a decimal number, with every digit certified."""
