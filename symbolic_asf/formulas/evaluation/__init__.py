"""The value of a derived formula, which is a sum of diagrams, at one sample."""
