"""``check`` and ``prove``: testing a formula that a user wrote, on small samples or for all."""
