from dspca._kernels.bracket import Bracket
from dspca._results import Floats

def sweep(
    bracket: Bracket, U: Floats, shift: float, level: float, maxiter: int
) -> list[tuple[float, float]]: ...
