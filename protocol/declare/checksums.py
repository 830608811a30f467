"""CRC algorithms, by their usual parameters."""

import binascii
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

_CRC32_POLYNOMIAL = 0x04C11DB7
_CCITT_POLYNOMIAL = 0x1021
_ONES = 0xFFFFFFFF


def _mirrored(number: int, bits: int) -> int:
    return int(f"{number:0{bits}b}"[::-1], 2)


_MIRRORED_BYTES = bytes(_mirrored(byte, 8) for byte in range(256))


@dataclass(frozen=True)
class CrcAlgorithm:
    """A CRC of at least 8 bits. `reflected` applies to input and output alike. The defaults are CRC-32 (IEEE 802.3)."""

    bits: int = 32
    polynomial: int = _CRC32_POLYNOMIAL
    initial: int = _ONES
    reflected: bool = True
    final_xor: int = _ONES

    @cached_property
    def compute(self) -> Callable[[bytes], int]:
        """The function from bytes to their CRC: the standard library's wherever the polynomial allows."""
        if self == CrcAlgorithm():
            return zlib.crc32
        if (self.bits, self.polynomial, self.reflected) == (16, _CCITT_POLYNOMIAL, False):
            return lambda data: binascii.crc_hqx(data, self.initial) ^ self.final_xor
        if (self.bits, self.polynomial) != (32, _CRC32_POLYNOMIAL):
            return self.by_table
        start, final_xor = _mirrored(self.initial, 32) ^ _ONES, self.final_xor ^ _ONES
        if self.reflected:
            return lambda data: zlib.crc32(data, start) ^ final_xor

        def unreflected(data: bytes) -> int:
            mirrored = zlib.crc32(data.translate(_MIRRORED_BYTES), start)
            return int.from_bytes(mirrored.to_bytes(4, "little").translate(_MIRRORED_BYTES)) ^ final_xor

        return unreflected

    def by_table(self, data: bytes) -> int:
        """The CRC by the textbook method, for any polynomial."""
        register, mask, table = self.initial, (1 << self.bits) - 1, self._table
        for byte in data.translate(_MIRRORED_BYTES) if self.reflected else data:
            register = (register << 8 & mask) ^ table[register >> self.bits - 8 ^ byte]
        return (_mirrored(register, self.bits) if self.reflected else register) ^ self.final_xor

    @cached_property
    def _table(self) -> list[int]:
        table = []
        for byte in range(256):
            register = byte << self.bits - 8
            for _ in range(8):
                register = register << 1 ^ (self.polynomial if register >> self.bits - 1 & 1 else 0)
            table.append(register & (1 << self.bits) - 1)
        return table
