"""Number domains, and the one place where FLINT meets SymPy and mpmath.

Code above this layer does arithmetic with ``+ - * /`` and does not know what its numbers are.

>>> from sympy import Symbol
>>> from symbolic_asf.algebra.domains import domain_of
>>> domain, (x,) = domain_of(Symbol("x"))
>>> domain.to_sympy(1 / x - 1 / (x + 1))
1/(x*(x + 1))
"""
