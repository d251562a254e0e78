"""``evaluate``, ``pade`` and ``expectation``: a closed form where there is one, else a solver.

No claim of ``verify`` rests on these. ``solve`` and ``series`` never use a closed form.
"""
