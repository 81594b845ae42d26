"""How a solver says that it stopped short."""

import warnings


class ConvergenceWarning(UserWarning):
    """A solver stopped before it met its tolerance. Its bounds still hold.

    Examples
    --------
    >>> import warnings, dspca
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", dspca.ConvergenceWarning)
    ...     _ = dspca.DSPCA([[2, 1], [1, 3]], 0.5, 1e-6, 2, 0)
    >>> caught[0].category.__name__
    'ConvergenceWarning'
    """

    __module__ = "dspca"


def warn_unconverged(shortfall: str, remedy: str, depth: int = 1) -> None:
    """Warn at the line that called the public function, which is `depth` frames up."""
    warnings.warn(f"{shortfall}; {remedy}", ConvergenceWarning, stacklevel=depth + 2)
