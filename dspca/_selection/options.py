"""How hard to work on each component, and by which method."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from dspca import _inputs as check
from dspca._inputs.types import Method, Real, Seed, Whole


@dataclass(frozen=True, kw_only=True)
class Options:
    method: Method
    tol: float
    maxiter: int
    random: np.random.Generator

    @classmethod
    def checked(
        cls, methods: Sequence[Method], *, method: Method, tol: Real, maxiter: Whole, seed: Seed = 0
    ) -> Self:
        return cls(
            method=check.choice(method, "method", methods),
            tol=check.number(tol, "tol", 0, strict=True),
            maxiter=check.count(maxiter, "maxiter"),
            random=check.generator(seed),
        )
