"""Answers by the quickest route: a proved closed form where there is one, and else a solver.

Nothing here is one side of a check. ``solve`` and ``series`` never use a closed form.
"""
