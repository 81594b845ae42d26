"""The best k variables with a proof or, where that runs out, the best bound to be had."""

import math
from contextlib import closing

import numpy as np

from dspca._base.arrays import Floats
from dspca._covariance.deflation import Deflated
from dspca._proof.budget import Budget
from dspca._proof.tree import Crew
from dspca._relaxation.problem import Problem
from dspca._relaxation.sdp_spca import admm
from dspca._selection.component import Component
from dspca._selection.growth import fit_on_pools
from dspca._selection.options import Options
from dspca._selection.prover import LARGEST_PROVED, Prover


def fit_exactly(matrix: Deflated, sizes: list[int], options: Options) -> list[Component]:
    """A component for each of these rising sizes. Each proof builds on those before it."""
    found: dict[int, Component] = {}
    for k in sizes:
        if k >= matrix.available.sum() or k > LARGEST_PROVED:
            found[k] = fit_on_pools(matrix, k, options, None)
    unproved = [
        k for k in sizes if k not in found or (not found[k].optimal and k**3 < 1e7 * options.effort)
    ]
    if unproved:
        with closing(Crew(unproved[-1])) as crew:
            prover = Prover(matrix, unproved[-1], crew)
            found |= {k: _fit(prover, k, options, found.get(k)) for k in unproved}
    return [found[k] for k in sizes]


def _fit(prover: Prover, k: int, options: Options, relaxed: Component | None) -> Component:
    """`relaxed` is the relaxation's component, if that is at hand."""
    with closing(Budget(options.effort, options.progress, options.halt)) as budget:
        ours = prover.fit(k, budget)
    if ours.optimal or prover.pool.is_empty:
        return ours
    if relaxed is None and not options.bounded:
        prover.records.search_harder(k)
        return prover.component(k)
    if relaxed is None and _beats_the_relaxation(prover, k, ours.bound):
        return ours
    relaxed = relaxed or fit_on_pools(prover.matrix, k, options, None, _discs(prover, k))
    best = relaxed if relaxed.variance > ours.variance else ours
    tighter = relaxed if relaxed.bound < ours.bound else ours
    # The relaxation's bound has no margin for what deflation has lost.
    bound = max(tighter.bound, best.variance, min(float(prover.ladder.floors[k]), ours.bound))
    component = Component(best.x, best.variance, bound, converged=tighter.converged)
    component.loose = relaxed.loose and not component.optimal
    return component


def _beats_the_relaxation(prover: Prover, k: int, bound: float) -> bool:
    """Whether a feasible X near the best set shows that the relaxation could not be tighter."""
    if prover.outsiders_matter(k) or prover.ladder.blocked:
        return False
    places, x = prover.records.best(k)
    region = prover.records.around(places, x, min(k, 60))
    if not prover.matrix.source.whole:  # The relaxation's pool need not hold any fainter ones.
        variances = prover.matrix.source.variances[prover.pool.variables]
        region = region[variances[region] >= variances[places].min() * (1 - 1e-9)]
    A = prover.pool.survey.block(region)
    unit = np.abs(A).max() or 1.0
    return bool(admm(A / unit, Problem(0, k, 1e-3, 0, 40), None).objective * unit >= bound)


def _discs(prover: Prover, k: int) -> Floats | None:
    if prover.pool.size < prover.matrix.n:
        return None
    discs = np.full(prover.matrix.n, -math.inf)
    discs[prover.pool.variables] = prover.pool.survey.discs(k)
    return discs
