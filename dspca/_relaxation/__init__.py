"""The semidefinite relaxation, solved with a certificate.

It offers `sdp_spca` and `bca_spca`, and their solvers for a `problem.Problem`.
"""
