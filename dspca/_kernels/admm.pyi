from dspca._kernels.bracket import Bracket
from dspca._results import Floats

class Iteration:
    steps: int
    sigma: float
    def __init__(self, bracket: Bracket, X: Floats, U: Floats, sigma: float) -> None: ...
    def run(self, until: int) -> None: ...
