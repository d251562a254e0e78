"""The recursion of a declared ``Process``, built from its events."""
