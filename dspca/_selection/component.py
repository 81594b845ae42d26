"""One fitted component, as every method hands it back."""

from dataclasses import dataclass

from dspca._base.arrays import Floats


@dataclass
class Component:
    x: Floats
    variance: float
    bound: float
    loose: bool = False  # A size limit kept the bound above the relaxation's.
    converged: bool = True
