from dspca._linalg.spectrum import Spectrum

class Cone:
    def __init__(self, spectrum: Spectrum, n: int) -> None: ...
