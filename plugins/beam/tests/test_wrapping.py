"""The compiler may assume that signed numbers never overflow, so those that wrap are unsigned."""

import numba
import pytest

from talb_beam._beam.kernels import station
from talb_beam._common.lanes import without_lowest_bit

WORD = 1 << 64


def signed(bits):
    return (bits + WORD // 2) % WORD - WORD // 2


@pytest.mark.parametrize(("key", "value"), [(1, 2), (2**63 - 1, 5), (-(2**63), 2**62)])
def test_keys_are_mixed_without_signed_products(key, value):
    mix = numba.njit(station.mix.__wrapped__)
    bits = (key ^ value) * 0x2545F4914F6CDD1D % WORD
    assert mix(key, value) == signed((bits ^ bits >> 29) * 0x5851F42D4C957F2D + 1)
    assert "mul nsw" not in mix.inspect_llvm(mix.signatures[0])


def test_the_top_bit_of_a_set_can_be_taken_away():
    without = numba.njit(lambda bits: without_lowest_bit(bits))
    assert [without(bits) for bits in (12, -(2**63), 1 - 2**63)] == [8, 0, -(2**63)]
