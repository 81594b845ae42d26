from dspca._base.arrays import Floats

def instruction_sets() -> list[int]: ...
def root(room: Floats, sums: Floats, edges: Floats, step: float) -> bytes: ...
def without(node: bytes, variable: int) -> bytes: ...

class Explorer:
    capacity: int
    def __init__(self, capacity: int, largest_size: int, instructions: int) -> None: ...
    def explore(
        self,
        A: Floats,
        diagonal: Floats,
        size: int,
        threshold: float,
        step: float,
        start: bytes,
        quantum: int,
    ) -> tuple[int, list[int], list[bytes]]: ...
