"""The random stream of the kernels. Passing numpy's generator in would cost more than a decode."""

import numpy as np

from talbcore._kernels.jit.kernel import kernel
from talbcore._kernels.jit.struct import struct


@struct
class Stream:
    state: int


@kernel
def uniform(stream: Stream) -> float:
    """A number in [0, 1), by SplitMix64."""
    bits = np.uint64(stream.state) + np.uint64(0x9E3779B97F4A7C15)
    stream.state = np.int64(bits)  # type: ignore[assignment]
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ bits >> np.uint64(31)) >> np.uint64(11))) / 2.0**53
