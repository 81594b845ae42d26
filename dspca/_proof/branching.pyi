from dspca._base.arrays import Floats

def instruction_sets() -> list[int]: ...
def root(room: Floats, sums: Floats, edges: Floats, step: float) -> bytes: ...
def without(node: bytes, variable: int) -> bytes: ...

class Explorer:
    def __init__(self, capacity: int, largest_size: int, instructions: int) -> None: ...
    def holds(self, n: int, size: int) -> bool: ...
    def explore(
        self,
        A: Floats,
        diagonal: Floats,
        size: int,
        spare: int,
        threshold: float,
        step: float,
        has_twins: bool,
        start: bytes,
        credit: int,
        quantum: int,
    ) -> tuple[int, int, list[int], list[bytes]]: ...
