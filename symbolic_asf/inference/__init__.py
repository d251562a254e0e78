"""Inference from real samples: ``estimate`` for a likelihood, and ``fit`` for the best ρ."""
