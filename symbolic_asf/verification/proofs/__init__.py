"""Proofs by machine, with the counts as symbols.

``obligations`` lists the identities from which the paper's formulas follow by induction.
``symbolic`` writes the two sides of one as an :class:`~.expression.Expression`. ``case_split``
(for given K and L) and ``normal_form`` (for any K and L) then show that their difference is zero.
"""
