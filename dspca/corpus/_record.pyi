from threading import Event

from dspca.corpus._tally import Tally

ENTRY_BYTES: int

class Record(Tally):
    entries: int
    @property
    def nbytes(self) -> float: ...
    def trim(self) -> None: ...
    def replay(self, tally: Tally, halt: Event) -> None: ...
