from dspca._kernels.rows import Rows
from dspca._results import Floats

def take_steps(
    rows: Rows,
    importance: Floats,
    batch: int,
    steps: Floats,
    lam: float,
    gamma: float,
    mean: Floats | None,
    weights: Floats,
    left: Floats,
    right: Floats,
    snapshot: Floats,
    gradient: Floats,
    z: Floats,
    total: Floats,
) -> None: ...
