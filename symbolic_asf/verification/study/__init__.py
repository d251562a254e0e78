"""The long study of where the series in 1/ρ is within 10%, and of how well its warning tells."""
