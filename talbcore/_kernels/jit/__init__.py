"""All that touches numba's internals or LLVM. Look here first after a numba upgrade."""

import time

STARTED = time.time()
"""No module with a kernel or a struct was imported before this moment."""

LANES = 16
"""The 32-bit numbers that one vector instruction handles. A block is three such rows."""
BLOCK = 3 * LANES
MODEL_LANES = 8
"""The same for 64-bit numbers, of which each is one model's."""
