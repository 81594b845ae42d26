"""How hard to work on each component, and by which method."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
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
    nonnegative: bool
    halt: threading.Event = field(default_factory=threading.Event)  # Ctrl-C, for other threads.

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
        nonnegative: Flag = False,
    ) -> Self:
        self = cls(
            method=check.choice(method, "method", methods),
            tol=check.number(tol, "tol", 0, strict=True),
            maxiter=check.count(maxiter, "maxiter"),
            effort=check.allowance(effort, "effort"),
            progress=None if progress is None else check.flag(progress, "progress"),
            random=check.generator(seed),
            nonnegative=check.flag(nonnegative, "nonnegative"),
        )
        if self.nonnegative:
            self.require_exact("nonnegative=True")
        return self

    def require_exact(self, option: str) -> None:
        if self.method != "exact":
            raise ValueError(f'{option} cannot go with method="{self.method}"; leave method out')
