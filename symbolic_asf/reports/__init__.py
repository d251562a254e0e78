"""Derivation reports. ``pages`` compute them, and ``markdown`` and ``latex`` write them out."""
