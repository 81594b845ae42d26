from dspca._base.arrays import Floats
from dspca._relaxation.bracket import Bracket

class Iteration:
    steps: int
    sigma: float
    def __init__(self, bracket: Bracket, X: Floats, U: Floats, sigma: float) -> None: ...
    def run(self, until: int) -> None: ...
