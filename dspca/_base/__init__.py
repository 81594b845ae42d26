"""What every layer shares. It offers the array and result types, the conventions for loadings,
the convergence warning, and the limits on threads and memory.
"""
