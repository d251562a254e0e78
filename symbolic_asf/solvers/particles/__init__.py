"""Monte Carlo estimates of a sample's probability q, for samples too large to solve exactly.

The paper's recursion (2.5) gives q for a sample as a weighted sum of q for the samples that its
ancestors could have formed one event earlier. A *particle* picks one of those events at random,
again and again, until a single gamete is left, and multiplies up a weight as it goes. The mean of
that weight is q.

Everything here concerns the ratio r = q / (q^A q^B), in which q^A and q^B are the probabilities of
each locus alone. That ratio obeys the same recursion, with each term scaled by the one-locus
recursion (2.3), and it is 1 as soon as a locus has one gamete left.

From the inside out:

- ``graph`` holds a particle's sample.
- ``guide`` guesses r for any sample, and so tells which events are worth following.
- ``offers`` keeps a chance for each event, and ``drawing`` picks an event by those chances.
- ``chain`` makes that event happen, and weighs it.
- ``filtering`` moves a set of particles together, which is one *run*.
- ``runs`` turns independent runs into an estimate with a standard error.
- ``schedule`` decides how many runs to make.

``problem``, ``runs`` and ``schedule`` are plain Python. The other modules need Numba, and are
imported only when particles are run.
"""
