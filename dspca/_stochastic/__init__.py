"""Stochastic convex sparse PCA. It offers `cvx_spca`, its path, and the solver `Convex`."""
