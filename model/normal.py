"""The normal quantile function for compiled loops, several times faster than SciPy's.

The coefficients, highest power first, are those of Wichura (1988), algorithm AS 241.
"""

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import entry, inline

# fmt: off
_CENTRE_OVER = (
    2509.0809287301227, 33430.57558358813, 67265.7709270087, 45921.95393154987,
    13731.69376550946, 1971.5909503065513, 133.14166789178438, 3.3871328727963665,
)
_CENTRE_UNDER = (
    5226.495278852854, 28729.085735721943, 39307.89580009271, 21213.794301586597,
    5394.196021424751, 687.1870074920579, 42.31333070160091, 1.0,
)
_TAIL_OVER = (
    0.0007745450142783414, 0.022723844989269184, 0.2417807251774506, 1.2704582524523684,
    3.6478483247632045, 5.769497221460691, 4.630337846156546, 1.4234371107496835,
)
_TAIL_UNDER = (
    1.0507500716444169e-09, 0.0005475938084995345, 0.015198666563616457, 0.14810397642748008,
    0.6897673349851, 1.6763848301838038, 2.053191626637759, 1.0,
)
# fmt: on
_ODD_RECIPROCALS = tuple(1 / k for k in range(15, 0, -2))
_ROOT_HALF_BITS = int(np.float64(0.5**0.5).view(np.int64))


@entry
def invert_normal(values: Floats) -> None:
    """Replace each probability by its quantile, to 1e-13, between 1e-10 and 1 - 1e-10.

    Both of the algorithm's branches are computed, so that the loop vectorises.
    """
    for i in range(len(values)):
        p = values[i]
        q = p - 0.5
        near, far = 0.180625 - q * q, np.sqrt(-_log(min(p, 1.0 - p))) - 1.6
        centre = q * _horner(_CENTRE_OVER, near), _horner(_CENTRE_UNDER, near)
        tail = np.copysign(_horner(_TAIL_OVER, far), q), _horner(_TAIL_UNDER, far)
        over, under = centre if abs(q) <= 0.425 else tail
        values[i] = over / under


@inline
def _horner(c: tuple[float, ...], x: float) -> float:
    high = ((c[0] * x + c[1]) * x + c[2]) * x + c[3]
    return (((high * x + c[4]) * x + c[5]) * x + c[6]) * x + c[7]


@inline
def _log(x: float) -> float:
    """With x = m 2**k and m near 1, log m is twice the series of atanh((m - 1) / (m + 1))."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _ROOT_HALF_BITS) >> 52
    m = np.int64(bits - (k << 52)).view(np.float64)
    s = (m - 1.0) / (m + 1.0)
    return float(np.int32(k)) * 0.6931471805599453 + 2.0 * s * _horner(_ODD_RECIPROCALS, s * s)
