"""What is asked: states, counts, rates and mutation models, each checked once on the way in."""
