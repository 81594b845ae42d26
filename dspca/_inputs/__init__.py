"""Turn what MATLAB, R and Python users pass into clean values, or say what is wrong with it.

It offers the checks below, imported together as `check`, and in `types` what signatures take.
"""

from dspca._inputs.arrays import is_sparse, require_finite, vector
from dspca._inputs.faults import is_missing
from dspca._inputs.frames import columns_named, frame_keys, is_frame
from dspca._inputs.labelling import labels, names
from dspca._inputs.matrices import (
    compressed_rows,
    covariance,
    is_vector,
    matrix,
    points,
    symmetric,
    word_counts,
)
from dspca._inputs.scalars import allowance, choice, count, counts, flag, generator, number
from dspca._inputs.stored import components, entry, marks, record

__all__ = [
    "allowance",
    "choice",
    "columns_named",
    "components",
    "compressed_rows",
    "count",
    "counts",
    "covariance",
    "entry",
    "flag",
    "frame_keys",
    "generator",
    "is_frame",
    "is_missing",
    "is_sparse",
    "is_vector",
    "labels",
    "marks",
    "matrix",
    "names",
    "number",
    "points",
    "record",
    "require_finite",
    "symmetric",
    "vector",
    "word_counts",
]
