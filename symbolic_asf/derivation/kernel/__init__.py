"""The kernel: all the code that a proof takes on trust. It rejects what it does not understand.

The first half proves that a formula is a coefficient of the expansion in 1/ρ, at any number of
loci. Read its modules in this order:

- ``terms`` says what the terms of a formula mean;
- ``events`` takes the rates from a ``Process``;
- ``operators`` applies the recursion to a term;
- ``relations`` rewrites terms by Ewens' formula, and by the recursions that are already proved;
- ``induction`` checks a formula against the one before it.

The second half is for two loci. ``two_loci`` turns terms into diagrams (``graphs`` edits those),
and ``indexed`` and ``writing`` put a diagram in the paper's notation. The folder ``expressions``
decides whether two expressions in that notation are equal.
"""


class NotUnderstoodError(Exception):
    """The kernel met something outside its rules, so it proves nothing."""
