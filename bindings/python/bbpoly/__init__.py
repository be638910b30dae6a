"""Factors, gcds and sparse interpolation of black-box and explicit polynomials.

>>> import bbpoly
>>> print(bbpoly.factor(lambda v, p: v[0] ** 3 * v[1] + v[0] * v[1], ["x", "y"]).expand())
x^3*y + x*y
"""

from ._box import Box, det, resultant, solve
from ._call import (
    ArgumentError,
    Error,
    InconsistentError,
    JournalError,
    LimitError,
    ParseError,
    UnsupportedError,
    version,
)
from ._function import Field
from ._jobs import (
    factor,
    factor_as_boxes,
    gcd,
    gcd_as_box,
    gcd_cofactors,
    interpolate,
    interpolate_vector,
    reconstruct,
    reconstruct_as_boxes,
    reconstruct_vector,
    square_free,
)
from ._options import Options, Statistics, last_statistics
from ._polynomial import Polynomial
from ._results import FactorBox, Factorization, RationalFunction
from ._ring import Ring

__version__ = version()

__all__ = [
    "ArgumentError",
    "Box",
    "Error",
    "FactorBox",
    "Factorization",
    "Field",
    "InconsistentError",
    "JournalError",
    "LimitError",
    "Options",
    "ParseError",
    "Polynomial",
    "RationalFunction",
    "Ring",
    "Statistics",
    "UnsupportedError",
    "det",
    "factor",
    "factor_as_boxes",
    "gcd",
    "gcd_as_box",
    "gcd_cofactors",
    "interpolate",
    "interpolate_vector",
    "last_statistics",
    "reconstruct",
    "reconstruct_as_boxes",
    "reconstruct_vector",
    "resultant",
    "solve",
    "square_free",
]
