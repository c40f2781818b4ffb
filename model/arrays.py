"""Names for the arrays that the model passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Texts: TypeAlias = NDArray[np.str_]

#: One element of a structured array, or an array of them. Compiled code reads fields as attributes.
Record: TypeAlias = Any
Records: TypeAlias = Any

#: Points that a proxy handles at once, which bounds memory.
CHUNK = 4096
#: The same for light work, on which threads would otherwise queue for Python's lock.
LONG_CHUNK = 4 * CHUNK
