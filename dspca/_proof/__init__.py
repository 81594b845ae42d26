"""The proof that no k variables beat a threshold, or else the variables that do.

It offers `survey.Survey`, one look at a matrix, `ladder.Ladder`, which proves bounds on it, and
`sifting.sift`, for loadings with side conditions.
"""
