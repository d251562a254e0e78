"""The half of the proof kernel that decides whether two SymPy expressions are equal.

The other half proves that a derived formula is a coefficient of the series in 1/ρ. This half
compares that formula with the one that a user wrote. ``deciding`` is the way in.
"""
