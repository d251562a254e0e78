"""The part of a coefficient that has no closed form: its value when no gamete is fully typed."""
