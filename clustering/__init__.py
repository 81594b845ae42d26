"""The toolbox's measures of how well factors cluster the samples."""

from ._measures import CalculateRands, RandPartition, separation

__all__ = ["CalculateRands", "RandPartition", "separation"]
