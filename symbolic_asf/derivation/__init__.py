"""Formulas for any numbers of alleles and all counts: finding them, and proving them.

Only ``kernel`` has to be trusted. The rest searches, shortens and compiles, and what it finds is
checked by the kernel or tied to a plain evaluation.
"""
