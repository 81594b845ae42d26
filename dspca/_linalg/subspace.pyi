from collections.abc import Callable

from dspca._base.arrays import Floats

def leading_eigenpairs(
    operator: Floats | Callable[[Floats], Floats], start: Floats, tol: float, maxiter: int
) -> tuple[Floats, Floats, Floats]: ...
