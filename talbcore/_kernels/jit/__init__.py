"""All that touches numba's internals or LLVM. Look here first after a numba upgrade."""
