"""The value of a derived formula at one sample.

A derived formula is a sum of *diagrams*, which ``formulas.diagrams`` defines. Start with
``coefficient``, which picks the quickest method, or with ``by_definition``, the plain one.
"""
