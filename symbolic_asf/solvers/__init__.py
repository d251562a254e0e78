"""Exact, series, Padé and numerical solutions. They know recursions, and no closed form."""
