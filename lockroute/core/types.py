"""Names for the array types in signatures."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

# A structured array, and one of its rows. Kernels read their fields as attributes.
Records: TypeAlias = Any
Record: TypeAlias = Any
