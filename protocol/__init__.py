"""Wire formats of ETCS and ATO.

A value is a plain dict of raw integers under the specification's variable names, with lists for repetitions and
`str` for text. `protocol.ss126`, `ss130` and `ss139` name the coded values and convert wire units to and from SI;
`protocol.declare` explains how layouts are written.
"""

from protocol.coding import Codec, Listing
from protocol.declare.stream import Field, Value
from protocol.errors import LayoutError, PacketError
from protocol.registry import KINDS, codec, decode, encode

__all__ = ["KINDS", "Codec", "Field", "LayoutError", "Listing", "PacketError", "Value", "codec", "decode", "encode"]
