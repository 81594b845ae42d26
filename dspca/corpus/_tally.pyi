from dspca._base.arrays import Counts, Floats, Indices
from dspca.corpus._record import Record

WEIGHTINGS: tuple[str, ...]

class Tally:
    def add_rows(self, counts: Floats, words: Counts, starts: Indices) -> None: ...

class WordTally(Tally):
    sums: Floats
    record: Record | None
    def __init__(self, weighting: str, words: int, record: Record | None = None) -> None: ...

class PairTally(Tally):
    sums: Floats
    def __init__(
        self, weighting: str, words: int, kept: Indices, with_words: bool = False
    ) -> None: ...

def centre(table: Floats, documents: float, mean: Floats) -> None: ...
