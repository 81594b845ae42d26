"""How hard to work on each component, and by which method."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dspca import _inputs as check
from dspca._inputs.types import Flag, Method, Real, Seed, Whole


@dataclass(frozen=True, kw_only=True)
class Options:
    method: Method
    tol: float
    maxiter: int
    effort: float
    progress: bool | None
    random: np.random.Generator

    @classmethod
    def checked(
        cls,
        methods: Sequence[Method],
        *,
        method: Method,
        tol: Real,
        maxiter: Whole,
        effort: Real,
        progress: Flag | None,
        seed: Seed = 0,
    ) -> Self:
        return cls(
            method=check.choice(method, "method", methods),
            tol=check.number(tol, "tol", 0, strict=True),
            maxiter=check.count(maxiter, "maxiter"),
            effort=check.allowance(effort, "effort"),
            progress=None if progress is None else check.flag(progress, "progress"),
            random=check.generator(seed),
        )
