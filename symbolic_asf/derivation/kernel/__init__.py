"""What a proof takes on trust. Each part rejects whatever it does not understand.

``events`` reads the recursion, ``operators`` applies it to diagrams, ``relations`` rewrites them
by Ewens' formula, and ``induction`` shows that a sequence of formulas is the series.
``indexed`` and ``writing`` put a diagram in the paper's notation. ``reading`` and ``normal_form``
decide whether two expressions in that notation are equal.
"""


class NotUnderstoodError(Exception):
    """The kernel met something outside its rules, so it proves nothing."""
