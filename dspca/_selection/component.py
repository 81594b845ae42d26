"""One fitted component, as every method hands it back."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dspca._base.arrays import Floats


@dataclass
class Component:
    x: Floats
    variance: float
    bound: float
    loose: bool = False  # A size limit kept the bound above the relaxation's.
    converged: bool = True
    certain: bool = True  # The bound does not rest on a random start.

    @classmethod
    def spent(cls, n: int, variable: int) -> Self:
        """For when earlier components have left no variance."""
        return cls((np.arange(n) == variable) * 1.0, 0.0, 0.0)

    @property
    def optimal(self) -> bool:
        return self.certain and self.bound - self.variance <= 1e-6 * abs(self.variance)
