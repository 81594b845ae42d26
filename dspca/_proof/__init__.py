"""The proof that no k variables beat a threshold, or else the variables that do.

It offers `survey.Survey`, one look at a matrix, `tree.Tree`, the search on it, `root.RootBound`,
the tree's bound on a whole matrix, and the `budget.Budget` that all such work is charged to.
"""
