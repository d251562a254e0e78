"""Finding the probability of a sample by solving its recursion.

``api`` has ``solve`` and ``series``. The folder ``exact`` gives fractions and formulas in the
rates, ``numeric`` gives decimals with guaranteed digits, and ``particles`` gives Monte Carlo
estimates. No solver uses a closed form such as q1, so the solvers can check those formulas
independently.
"""
