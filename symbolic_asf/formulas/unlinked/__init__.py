"""The *unlinked value* u_m: the coefficient of ρ^-m when no gamete is typed at both loci (c = 0).

It is the one part of a coefficient that the paper leaves as a recursion. ``by_sample_sizes``
explains how that recursion is solved quickly, and the other modules build on it.
"""
