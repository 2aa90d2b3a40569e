"""Ways to reach an index by doubling, and what they cost."""
