"""Bounds from above, a file for each. They take a `fit.Fit`, a k and a budget, and tighten it."""
