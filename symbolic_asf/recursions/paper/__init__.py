"""The two-locus recursions of Jenkins and Song (2010) as printed, and tuned ways to walk them."""
