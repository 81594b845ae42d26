from dspca._base.arrays import Counts, Floats, Indices

WEIGHTINGS: tuple[str, ...]

class Tally:
    def add_rows(self, counts: Floats, words: Counts, starts: Indices) -> None: ...

class WordTally(Tally):
    sums: Floats
    def __init__(self, weighting: str, words: int) -> None: ...

class PairTally(Tally):
    sums: Floats
    def __init__(
        self, weighting: str, words: int, kept: Indices, with_words: bool = False
    ) -> None: ...
