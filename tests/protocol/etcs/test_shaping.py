import json
from random import Random

import pytest

from protocol import PacketError, codec, decode, encode
from protocol.etcs import check_shaping, deshape, shape, shaping
from tests.protocol.etcs.values import gradient, restriction, telegram

each_format = pytest.mark.parametrize("format", shaping.FORMATS, ids=lambda format: format.name)


def as_bytes(bits):
    return (int(bits, 2) << -len(bits) % 8).to_bytes((len(bits) + 7) // 8)


def as_bits(data, count):
    return f"{int.from_bytes(data):0{8 * len(data)}b}"[:count]


def user_data(format, seed=0):
    return as_bytes(f"{Random(seed).getrandbits(format.user_bits):0{format.user_bits}b}")


def test_telegrams_of_an_independent_shaper(shared):
    vectors = [json.loads(line) for line in (shared / "vectors/ss036.jsonl").read_text().splitlines()]
    assert vectors
    for vector in vectors:
        shaped, unshaped = bytes.fromhex(vector["shaped"]), bytes.fromhex(vector["unshaped"])
        assert deshape(shaped) == unshaped
        assert check_shaping(shaped) == []
        assert deshape(shape(unshaped)) == unshaped
        assert encode("etcs-shaped", decode("etcs-shaped", shaped)) == shaped


def test_the_alphabet_has_the_sums_of_annex_b2():
    words = shaping._alphabet()
    assert words == sorted(set(words))
    assert (len(words), sum(words[:512]), sum(words)) == (1024, 267528, 1048064)


@each_format
def test_any_data_is_shaped_validly(format):
    plain = [as_bytes(bit * format.user_bits) for bit in "01"]
    for data in [*plain, *(user_data(format, seed) for seed in range(4))]:
        shaped = shape(data)
        assert (deshape(shaped), check_shaping(shaped)) == (data, [])


@each_format
@pytest.mark.parametrize("inverted", [False, True])
def test_a_recording_may_start_anywhere_and_be_inverted(format, inverted):
    sent = as_bits(shape(user_data(format)), format.bits)
    if inverted:
        sent = sent.translate(str.maketrans("01", "10"))
    for start in (0, 1, 11, 200, format.bits - 1):
        rotated = sent[start:] + sent[:start]
        reception = shaping.receive(as_bytes(rotated))
        assert (reception.rotation, reception.inverted, reception.user_data) == (start, inverted, user_data(format))
        assert deshape(as_bytes("0110" * 25 + rotated * 2)) == user_data(format)


def test_three_short_telegrams_are_no_long_one():
    short = shaping.SHORT
    assert deshape(as_bytes(as_bits(shape(user_data(short)), short.bits) * 3)) == user_data(short)


@each_format
def test_every_single_bit_error_is_detected(format):
    shaped = shape(user_data(format))
    for bit in range(-format.bits % 8, 8 * len(shaped)):
        with pytest.raises(PacketError, match="parity"):
            deshape((int.from_bytes(shaped) ^ 1 << bit).to_bytes(len(shaped)))


def test_a_receiver_accepts_what_a_sender_should_have_rejected():
    short, data = shaping.SHORT, user_data(shaping.SHORT)
    candidates = (
        as_bytes(f"{candidate:0{short.bits}b}")
        for scrambling_bits in range(4096)
        for candidate in shaping._candidates(int.from_bytes(data) >> 6, short, scrambling_bits, range(1024))
    )
    poor = next(filter(check_shaping, candidates))
    assert deshape(poor) == data
    assert check_shaping(poor)[0].clause == "SUBSET-036 4.3.2.5.3"


def test_periodic_bits_break_the_other_conditions():
    def clauses(bits):
        return {fault.clause[-9:] for fault in shaping.broken_conditions(int(bits, 2), shaping.LONG)}

    assert "4.3.2.5.2" in clauses("0" * 1023)
    assert "4.3.2.5.4" in clauses(as_bits(shape(user_data(shaping.SHORT)), 341) * 3)
    rising = as_bits(shape(user_data(shaping.LONG)), 1023)[::-1]
    assert "4.3.2.5.5" in clauses("".join(rising[index * 512 % 1023] for index in range(1023))[::-1])


@pytest.mark.parametrize(
    ("convert", "data", "cause"),
    [(shape, bytes(26), "27 bytes"), (shape, b"\xff" * 27, "beyond the 210"), (deshape, b"", "43 or 128")],
)
def test_data_of_the_wrong_size_is_refused(convert, data, cause):
    with pytest.raises(PacketError, match=cause):
        convert(data)


def test_the_encoder_takes_the_shortest_format_unless_told():
    small, large = telegram(0, gradient()), telegram(0, *map(restriction, range(3)))
    values = (small, large, small | {"shaping": {"format": "long"}})
    assert [len(encode("etcs-shaped", value)) for value in values] == [43, 128, 128]
    with pytest.raises(PacketError, match="271 bits, but 210 fit"):
        encode("etcs-shaped", large | {"shaping": {"format": "short"}})


def test_a_corrected_layout_is_shaped_too():
    shaped = codec("etcs-shaped")
    corrected = shaped.with_layout(codec("etcs-telegram", version="3.0").layout, profile="lab")
    assert corrected.encode(telegram()) == shaped.encode(telegram())


def test_the_command_line_shapes_and_deshapes(atolab, tmp_path):
    value, file = telegram(0, gradient()), tmp_path / "telegram.json"
    file.write_text(json.dumps(value))
    decoded = atolab("decode", "etcs-shaped", "--json", atolab("encode", "etcs-shaped", file).out).json["value"]
    assert decoded.pop("shaping")["format"] == "short"
    assert decoded == value
