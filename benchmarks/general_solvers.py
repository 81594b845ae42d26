"""Two general ways to prove the best k variables. Each returns None if its time runs out."""

import time

import numpy as np
import pyscipopt


def scip(A, k, patience):
    """max x'Ax with |x| = 1, |x_i| <= z_i for binary z, and sum(z) <= k, to a gap of 1e-6."""
    model, n = pyscipopt.Model(), len(A)
    model.hideOutput()
    model.setParams({"limits/time": patience, "limits/gap": 1e-6})
    x, z = model.addMatrixVar(n, lb=-1, ub=1), model.addMatrixVar(n, vtype="B")
    value = model.addVar(lb=None, ub=np.linalg.eigvalsh(A)[-1])
    model.addMatrixCons(x <= z)
    model.addMatrixCons(-x <= z)
    model.addCons(z.sum() <= k)
    model.addCons((x * x).sum() == 1)
    terms = (A[i, j] * (1 + (i != j)) * x[i] * x[j] for i in range(n) for j in range(i + 1))
    model.addCons(value <= pyscipopt.quicksum(terms))
    model.setObjective(value, "maximize")
    model.optimize()
    solved = model.getStatus() in ("optimal", "gaplimit")
    return model.getObjVal() if solved else None, model.getSolvingTime()


def branch_and_bound(A, k, patience):
    """Depth first, with eigenvalue, trace and Gershgorin bounds, and a rounding at every node."""
    started, best, nodes = time.perf_counter(), -np.inf, [([], list(range(len(A))))]
    while nodes:
        if time.perf_counter() - started > patience:
            return None, patience
        included, free = nodes.pop()
        held, wanted = len(included), k - len(included)
        B = A[np.ix_(included + free, included + free)]

        def most(rows, held=held, wanted=wanted):
            return rows[:, :held].sum(1) + np.sort(rows[:, held:])[:, ::-1][:, :wanted].sum(1)

        if min(most(B.diagonal()[None])[0], most(np.abs(B)).max()) <= best * (1 + 1e-6):
            continue
        values, vectors = np.linalg.eigh(B)
        order = np.argsort(-np.abs(vectors[held:, -1]))
        chosen = included + [free[i] for i in order[:wanted]]
        best = max(best, np.linalg.eigvalsh(A[np.ix_(chosen, chosen)])[-1])
        if values[-1] > best * (1 + 1e-6) and 0 < wanted < len(free):
            rest = free[: order[0]] + free[order[0] + 1 :]
            nodes += [(included, rest), ([*included, free[order[0]]], rest if wanted > 1 else [])]
    return best, time.perf_counter() - started
