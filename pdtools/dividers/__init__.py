"""The current, power and loss dividers."""
