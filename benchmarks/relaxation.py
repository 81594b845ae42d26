"""sdp_spca and PrimalDec."""

import time
from functools import partial

import cvxpy as cp
import numpy as np
from inputs import colon, lymphoma, noise
from scipy.linalg import eigh
from scipy.sparse.linalg import eigsh
from timing import best_times, fact, row

import dspca


def convex_program(A, rho=0, k=None):
    X = cp.Variable(A.shape, PSD=True)
    limits = [cp.trace(X) == 1] + ([] if k is None else [cp.sum(cp.abs(X)) <= k])
    gain = cp.sum(cp.multiply(A, X))
    return cp.Problem(cp.Maximize(gain - rho * cp.sum(cp.abs(X)) if rho else gain), limits)


def plain_admm(A, rho, patience=120):
    """Over-relaxed, with balanced residuals. Its time, and whether it was stopped short of 1e-6."""
    started, n = time.perf_counter(), len(A)
    Z, U, sigma = np.eye(n) / n, np.zeros((n, n)), np.linalg.norm(A)
    for step in range(1, 10**6):
        values, vectors = np.linalg.eigh(Z + (A + U) / sigma)
        weights = values - np.max((np.cumsum(values[::-1]) - 1) / np.arange(1, n + 1))
        kept = weights > 0
        X = (vectors[:, kept] * weights[kept]) @ vectors[:, kept].T
        V, before = 1.6 * X - 0.6 * Z - U / sigma, Z
        U = np.clip(-sigma * V, -rho, rho)
        Z = V + U / sigma
        if step % 10 == 0:
            bound = np.linalg.eigvalsh(A + U)[-1]
            done = bound - np.vdot(A, X) + rho * np.abs(X).sum() <= 1e-6 * bound
            if done or time.perf_counter() - started > patience:
                break
            balance = np.linalg.norm(X - Z) / np.linalg.norm(Z - before)
            sigma *= 2 if balance > 2 else 0.5 if balance < 0.5 else 1
    return time.perf_counter() - started, not done


def run():
    genes = np.cov(colon().T)
    for name, A, rho in ("colon 2000", genes, 0.5), ("lymphoma", np.cov(lymphoma().T), 5):
        top = partial(eigh, A, subset_by_index=[len(A) - 1] * 2)
        ours, dense, lanczos = best_times(
            partial(dspca.sdp_spca, A, rho), top, partial(eigsh, A, 1), repeats=7
        )
        row(f"`sdp_spca`, {name}, rho {rho}", ours, "`eigh`, top pair", dense, 4)
        row("the same", ours, "`eigsh(k=1)`", lanczos, 1)

    A = np.cov(colon(200).T)
    program = convex_program(A, 0.5)
    ours, theirs = best_times(
        partial(dspca.sdp_spca, A, 0.5), partial(program.solve, "SCS", eps=1e-6, warm_start=False)
    )
    row("`sdp_spca`, colon 200, rho 0.5", ours, "SCS, eps 1e-6", theirs, "1,000")

    for name, A, rho, target in ("colon 2000", genes, 0.1, 10), ("noise 500", noise(500), 0.03, 2):
        (ours,) = best_times(partial(dspca.sdp_spca, A, rho), repeats=2)
        theirs, stopped = plain_admm(A, rho)
        row(f"`sdp_spca`, {name}, rho {rho}", ours, "plain NumPy ADMM", theirs, target, stopped)

    for name, A, k in (
        ("colon 40", np.cov(colon(40).T), 10),
        ("noise 40", noise(40), 5),
        ("noise 40", noise(40), 10),
    ):
        program = convex_program(A, k=k)
        program.solve("CLARABEL")
        (ours,) = best_times(partial(dspca.PrimalDec, A, k))
        row(
            f"`PrimalDec`, {name}, k {k}",
            ours,
            "Clarabel's solve time",
            program.solver_stats.solve_time,
            20,
        )
    (ours,) = best_times(partial(dspca.PrimalDec, np.cov(colon(500).T), 10))
    fact("`PrimalDec`, colon 500, k 10", f"{1000 * ours:.0f} ms")
