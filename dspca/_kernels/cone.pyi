from dspca._kernels.spectrum import Spectrum

class Cone:
    def __init__(self, spectrum: Spectrum, n: int) -> None: ...
