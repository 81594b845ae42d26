from dspca._base.arrays import Floats

BLOCK_ROWS: int

def sum_terms(
    columns: Floats, whitening: Floats, x: Floats, roots: Floats, tolerance: float
) -> Floats: ...
