"""What a user asks about: samples, rates and mutation models, each checked once on the way in.

Start from ``states``, which has ``Sample`` and ``AlleleCounts``. ``gametes`` has samples at any
number of loci, ``parameters`` reads the rates θ and ρ, and ``mutation`` has ``FiniteAlleles``.
``enumeration`` lists all the samples of a size. Nothing in this folder computes a probability.
"""
