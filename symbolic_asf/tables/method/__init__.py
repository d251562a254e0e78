"""How the numbers in a likelihood table are computed."""
