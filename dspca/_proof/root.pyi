from dspca._base.arrays import Floats

class RootBound:
    estimate: float
    def __init__(
        self,
        diagonal: Floats,
        weights: Floats,
        levels: Floats,
        k: int,
        least_level: float,
        instructions: int,
    ) -> None: ...
    def fill(self, strip: Floats, first: int, scale: float) -> None: ...
    def sweep(self, first: int, last: int) -> None: ...
    def adjust(self, gently: bool) -> float: ...

PANEL: int
