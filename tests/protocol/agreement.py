"""Holds the generated code against construct, without the codec's fallback from one to the other."""

from protocol import KINDS, PacketError
from protocol.declare import OneOf

REJECTED = "rejected"
VARIANTS = [
    (kind, version, profile)
    for kind, entry in KINDS.items()
    for version in dict.fromkeys([entry.default_version, *entry.versions])
    for profile in entry.profiles or [None]
]


def fast_decode(codec, data):
    try:
        return codec._decoders[data[0]](data)
    except Exception:
        return REJECTED


def fast_encode(codec, value):
    try:
        return codec._encoders[value.get(codec._selector)](value)
    except Exception:
        return REJECTED


def by_construct(function, argument):
    try:
        return function(argument)
    except PacketError:
        return REJECTED


def assert_round_trip(codec, value):
    data = codec.reference_encode(value)
    assert fast_encode(codec, value) == data
    assert codec.reference_decode(data) == value
    assert fast_decode(codec, data) == value
    return data


def assert_same_verdict(codec, data):
    verdict = by_construct(codec.reference_decode, data)
    assert fast_decode(codec, data) == verdict, data.hex()
    return verdict


def damaged(data, random):
    """The data with a bit flipped, cut short, lengthened, and with a random tail."""
    bit = random.randrange(8 * len(data))
    cut = random.randrange(len(data))
    yield (int.from_bytes(data) ^ 1 << bit).to_bytes(len(data))
    yield data[:cut]
    yield data + random.randbytes(random.randint(1, 3))
    yield data[:cut] + random.randbytes(len(data) - cut)


def numbers_of(codec):
    """The number of each packet of a kind; None stands for any, or for the only one."""
    return [*codec.layout.packets, None] if isinstance(codec.layout, OneOf) else [None]


def wraps_telegrams(kind):
    """Whether the kind is more than its declaration, as a shaped telegram or a balise group is."""
    return kind in ("etcs-shaped", "etcs-group")
