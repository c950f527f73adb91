"""The compiled parts of `rota`.

A *place* is a station: twice its mated station, plus its side. A line, whole or in part, is one
*row* of numbers. First comes a code for each task, which is its place times the number of tasks,
plus its turn at the mated station. Then comes the option at each place. Either may be `OPEN`.
"""

from typing import TypeAlias

import numpy as np
import numpy.typing as npt

Ints: TypeAlias = npt.NDArray[np.int64]
Floats: TypeAlias = npt.NDArray[np.float64]

OPEN = -1
