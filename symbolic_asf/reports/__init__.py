"""The derivation reports: pages of prose whose formulas are computed each time they are written.

``pages`` has their contents, ``markdown`` and ``latex`` write them out, and ``api`` has ``report``.
"""
