"""All that touches numba's internals or LLVM. Look here first after a numba upgrade."""

import time

STARTED = time.time()
"""No module with a kernel or a struct was imported before this moment."""
