"""The public fits: their arguments, missing values, the choice of k, and stability."""
