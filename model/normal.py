"""The normal law's quantile and distribution functions, several times faster than SciPy's.

The coefficients, highest power first, are those of Wichura (1988), algorithm AS 241, and of Hart
(1968), approximation 5666.
"""

import numpy as np

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.compiled import entry, exp, inline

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
_BEYOND_OVER = (
    0.0, 0.0352624965998911, 0.700383064443688, 6.37396220353165,
    33.912866078383, 112.079291497871, 221.213596169931, 220.206867912376,
)
_BEYOND_UNDER = (
    0.0883883476483184, 1.75566716318264, 16.064177579207, 86.7807322029461,
    296.564248779674, 637.333633378831, 793.826512519948, 440.413735824752,
)
# fmt: on
#: Values inverted together, so that each pass finds them in the nearest cache.
_BATCH = 512
_ODD_RECIPROCALS = tuple(1 / k for k in range(15, 0, -2))
_ROOT_HALF_BITS = int(np.float64(0.5**0.5).view(np.int64))


def invert_normal(values: Floats) -> None:
    """Replace each probability by its quantile, to 1e-13, between 1e-10 and 1 - 1e-10."""
    _invert(values, np.empty(_BATCH), np.empty(_BATCH), np.empty(_BATCH, np.int64))


@entry
def _invert(values: Floats, tails: Floats, far: Floats, places: Integers) -> None:
    """The few values in the tails, which need a logarithm, get passes of their own."""
    for first in range(0, len(values), _BATCH):
        batch, count = values[first : first + _BATCH], 0
        for i in range(len(batch)):
            tails[count], places[count] = batch[i], i
            count += abs(batch[i] - 0.5) > 0.425
        for i in range(len(batch)):
            q = batch[i] - 0.5
            near = 0.180625 - q * q
            batch[i] = q * _horner(_CENTRE_OVER, near) / _horner(_CENTRE_UNDER, near)
        for i in range(count):
            far[i] = _log(min(tails[i], 1.0 - tails[i]))
        for i in range(count):
            root = np.sqrt(-far[i]) - 1.6
            over = np.copysign(_horner(_TAIL_OVER, root), tails[i] - 0.5)
            far[i] = over / _horner(_TAIL_UNDER, root)
        for i in range(count):
            batch[places[i]] = far[i]


@entry
def normal_probabilities(values: Floats) -> None:
    """Replace each score by the probability of a lower one, to within 2e-15."""
    for i in range(len(values)):
        size = min(abs(values[i]), 37.0)
        beyond = exp(-size * size / 2) * _horner(_BEYOND_OVER, size) / _horner(_BEYOND_UNDER, size)
        values[i] = beyond if values[i] < 0 else 1.0 - beyond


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
