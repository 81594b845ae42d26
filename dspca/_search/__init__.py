"""The search from below: power steps, swaps, and the rules for signs and orthogonality."""
