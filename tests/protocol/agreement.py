"""Holds the generated code against construct, without the codec's fallback from one to the other."""

from protocol import PacketError

REJECTED = "rejected"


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
