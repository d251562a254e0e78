"""Claims, sweeps and proofs: the only place where solvers and formulas are compared."""
