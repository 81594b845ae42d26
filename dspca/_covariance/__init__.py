"""Covariances that are formed only where they are looked at.

It offers `Samples`, their `Gaps` and blocks (`Covariance`), and what components leave (`Deflated`).
"""
