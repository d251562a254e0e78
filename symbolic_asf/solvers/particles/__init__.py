"""Monte Carlo values of q, from particles that follow (2.5) down to a single gamete.

Divided by its diagonal, (2.5) makes q the mean weight of a Markov chain. Everything here concerns
r = q / (q^A q^B), which obeys the same recursion with each term scaled by the one-locus recursion
(2.3), and is 1 once a locus has one gamete left.

``problem``, ``runs`` and ``schedule`` are plain Python. The other modules need Numba, and are
imported only when particles are run.
"""
