"""Sparse principal components, each with a bound on the best possible.

Start with `sparse_pca`. `DSPCA`, `PrimalDec` and the other capitalised names are the MATLAB
toolbox's. `help(dspca.NAME)` is enough to use any of them.
"""

from typing import TYPE_CHECKING as _TYPE_CHECKING

try:
    import dspca._kernels.screening as _screening  # noqa: F401
except ModuleNotFoundError as error:
    if not (error.name or "").startswith("dspca."):
        raise
    raise ImportError(
        f"dspca's compiled kernels are not built in {__path__[0]}. Build them with "
        "`pip install -e .` in the checkout or, if the package is installed, start Python in "
        "another folder."
    ) from error

from dspca._results import ConvergenceWarning

if _TYPE_CHECKING:
    from clustering import CalculateRands, RandPartition, separation
    from dspca._bca import bca_spca
    from dspca._cvx import cvx_spca, cvx_spca_path
    from dspca._diagnoses import diagnosis_matrix
    from dspca._plots import plot_convergence, plot_loadings, plot_path, plot_scores
    from dspca._sdp import sdp_spca
    from dspca._smoothing import DSPCA
    from dspca._sparse_pca import sparse_pca, sparse_pca_path
    from dspca._summary import summary
    from dspca._transform import transform
    from dspca.corpus import corpus_spca
    from small_problems import CardversusKPlots, PitpropsTest, PrimalDec, pitprops

__version__ = "0.1.0"
__all__ = [
    "DSPCA",
    "CalculateRands",
    "CardversusKPlots",
    "ConvergenceWarning",
    "PitpropsTest",
    "PrimalDec",
    "RandPartition",
    "bca_spca",
    "corpus_spca",
    "cvx_spca",
    "cvx_spca_path",
    "diagnosis_matrix",
    "pitprops",
    "plot_convergence",
    "plot_loadings",
    "plot_path",
    "plot_scores",
    "sdp_spca",
    "separation",
    "sparse_pca",
    "sparse_pca_path",
    "summary",
    "transform",
]

# Each module loads when one of its names is first used.
_HOMES = {
    "clustering": ("CalculateRands", "RandPartition", "separation"),
    "small_problems": ("CardversusKPlots", "PitpropsTest", "PrimalDec", "pitprops"),
    "dspca._bca": ("bca_spca",),
    "dspca._cvx": ("cvx_spca", "cvx_spca_path"),
    "dspca._diagnoses": ("diagnosis_matrix",),
    "dspca._plots": ("plot_convergence", "plot_loadings", "plot_path", "plot_scores"),
    "dspca._sdp": ("sdp_spca",),
    "dspca._smoothing": ("DSPCA",),
    "dspca._sparse_pca": ("sparse_pca", "sparse_pca_path"),
    "dspca._summary": ("summary",),
    "dspca._transform": ("transform",),
    "dspca.corpus": ("corpus_spca",),
}


def __getattr__(name: str) -> object:
    from dspca._loading import load

    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(load(home), name)
            return globals()[name]
    raise AttributeError(f"module 'dspca' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
