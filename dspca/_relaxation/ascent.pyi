from dspca._base.arrays import Floats
from dspca._relaxation.bracket import Bracket

def sweep(
    bracket: Bracket, U: Floats, shift: float, level: float, maxiter: int
) -> list[tuple[float, float]]: ...
