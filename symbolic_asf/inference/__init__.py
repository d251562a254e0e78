"""Answers by the quickest route: a closed form where there is one, and else a solver.

No claim of ``verify`` rests on these. ``solve`` and ``series`` never use a closed form.
"""
