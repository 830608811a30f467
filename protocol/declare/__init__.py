"""Declare a packet once; its codec, listing, random values and documentation follow from that.

Every node here is a `construct` class, and conditions are construct's `this` expressions. Parsing and building
through construct is the reference. `protocol.fast` generates plain Python from the same nodes, a packet at a time
on first use, and hands whatever it rejects to the reference, which words the error.

**Variables** own their width and meaning::

    NID_PACKET = Variable("NID_PACKET", 8, "Packet number")
    Q_DIR = Variable("Q_DIR", 2, "Direction", codes={0: "reverse", 1: "nominal", 2: "both"})  # 3 is spare
    V_STATIC = Variable("V_STATIC", 7, "Speed", unit="km/h", resolution=5, maximum=120, special={127: "end"})
    D_REF = Variable("D_REF", 16, "Shift", unit="m", signed=True, scaled=True)  # Q_SCALE gives the resolution

**A packet** lists its members in wire order, most significant bit first::

    PROFILE = Packet(
        27, "Speed profile",
        NID_PACKET, Q_DIR, Length(L_PACKET), Q_SCALE,
        When(this.Q_DIR == 1, D_REF, otherwise=[V_STATIC]),
        Repeat("changes", N_ITER,
            D_STATIC, V_STATIC,
            When(among(this._.Q_DIR, 0, 2), Q_FRONT),  # `this._` is the enclosing scope
        ),
        "V_STATIC_end" / V_STATIC,  # a second use in one scope needs a key of its own
        "neighbour" / Record(NID_C, NID_BG),  # or a nested value
        source="SUBSET-026 7.4.2.7", evidence="specification",
    )

Its value is a plain dict of raw integers (negative where signed). Members of a `When` join the dict around them
and are absent when the condition fails. Lengths, counts, constants, spare bits and CRCs are not in the value, and
the encoder ignores keys that it does not need. A condition may name an earlier variable of the same packet that is
sure to be present.

**Packets are chosen** by a variable that all of them have at the same offset, and nest in messages::

    UNKNOWN = Packet(None, "Unknown packet", NID_PACKET, Q_DIR, Length(L_PACKET), Opaque("DATA"))
    TRACK = OneOf(NID_PACKET, [PROFILE, ...], unknown=UNKNOWN, excluding=[3])
    MESSAGE = Packet(
        3, "Movement authority",
        NID_MESSAGE, Length(L_MESSAGE, unit=8), T_TRAIN,  # counted in bytes, so padded to a whole byte
        "authority" / OneOf(NID_PACKET, [AUTHORITY]),  # a mandatory packet
        Series("packets", TRACK),  # to the end of the message
        Check("packets", at_most_one_of_each),  # any other rule, as a function of the value so far
    )
    TELEGRAM = Packet(None, "Telegram", *HEADER, Series("packets", TRACK, until=255), Filler())

To say which packets a message may carry, give its `Series` a `OneOf` of just those: a `Packet` is compiled once,
however many choices share it. The other nodes are `Text`, `PaddedText`, `Bitset`, `Spare`, `Constant` and `Crc`.

**Versions and profiles** are ordinary Python: write a function from the version to the layout, and derive variables
with ``M_MODE.but(bits=5, codes=...)``. `protocol.registry` names that function for each kind.

**A node of your own** subclasses `Node` with construct's `_parse` and `_build` (the stream is a `BitStream`). It
then registers with `protocol.fast.decoding.emit`, `protocol.fast.encoding.emit` and `protocol.sampling.draw`, which
dispatch on its type. A transformation of whole frames, such as balise shaping, subclasses `protocol.Codec` instead.
"""

from construct import this

from protocol.declare.checksums import CrcAlgorithm
from protocol.declare.conditions import Condition, among
from protocol.declare.fields import Bitset, Constant, Crc, Filler, Length, Opaque, PaddedText, Spare, Text
from protocol.declare.stream import BitStream, Node, Value
from protocol.declare.structure import Check, Layout, OneOf, Packet, Record, Repeat, Series, When, walk
from protocol.declare.variables import Rule, Variable

__all__ = [
    "BitStream",
    "Bitset",
    "Check",
    "Condition",
    "Constant",
    "Crc",
    "CrcAlgorithm",
    "Filler",
    "Layout",
    "Length",
    "Node",
    "OneOf",
    "Opaque",
    "Packet",
    "PaddedText",
    "Record",
    "Repeat",
    "Rule",
    "Series",
    "Spare",
    "Text",
    "Value",
    "Variable",
    "When",
    "among",
    "this",
    "walk",
]
