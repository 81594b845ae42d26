from collections.abc import Callable

from dspca._base.arrays import Floats
from dspca._smoothing.exponential import Exponential

def initial_gap(exponential: Exponential, A: Floats, rho: float) -> float: ...
def descend(
    exponential: Exponential,
    A: Floats,
    rho: float,
    tol: float,
    U: Floats,
    X: Floats,
    F: Floats,
    first: int,
    maxiter: int,
    info: int,
    record: Callable[[float, float], None],
    report: Callable[[int, float, float, float], None],
) -> tuple[int, float]: ...
