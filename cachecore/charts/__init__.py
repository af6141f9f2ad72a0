"""Charts drawn with matplotlib, and the look that each policy has in every picture."""
