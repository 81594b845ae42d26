"""The toolbox's solver for the constrained relaxation, and its two small studies."""

from ._cardinality import CardversusKPlots
from ._pitprops import PitpropsTest, pitprops
from ._primal import PrimalDec

__all__ = ["CardversusKPlots", "PitpropsTest", "PrimalDec", "pitprops"]
