"""The formulas that ``derive(order, process=…)`` gives, for any number of loci and any splits.

``expansion`` runs the kernel on a process, and ``formula`` is what a user holds. ``sums`` and
``values`` evaluate a formula at a sample, and ``display`` prints it. ``statements`` has the first
two orders in a form that does not depend on the number of loci, for the kernel to check.
"""
