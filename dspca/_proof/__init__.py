"""The proof that no k variables beat a threshold, or else the variables that do.

It offers `survey.Survey`, one look at a matrix, and `ladder.Ladder`, which proves bounds on it.
"""
