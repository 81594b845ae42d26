"""Compiled linear algebra. It offers BLAS by value, eigenpairs (`spectrum` by LAPACK,
`subspace` by iteration) and single passes over a `dense` matrix.
"""
