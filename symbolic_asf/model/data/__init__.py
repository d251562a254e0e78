"""From a table of haplotypes to their counts, by the same rules for a file and for Python's data.

A file, a DataFrame or a list of pairs first becomes a ``sheet.Sheet``, which ``haplotype_counts``
counts: ``loci`` finds the two loci, ``counts`` finds how many gametes each row stands for, and
``odd_labels`` and ``genotypes`` name the labels that may not be alleles.
"""
