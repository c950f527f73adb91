"""Names for annotations."""

from typing import TypeAlias

import numpy as np
import numpy.typing as npt

Ints: TypeAlias = npt.NDArray[np.int64]
Station: TypeAlias = tuple[int, str]
"""(mated station, side)."""
