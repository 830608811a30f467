from collections import defaultdict
from itertools import islice
from random import Random

import pytest

from atolab.fuzzing import mutation
from atolab.fuzzing.grammar import Slot, boundaries, grammar_of, spares
from atolab.fuzzing.sources import Layout, family
from protocol import PacketError, codec
from protocol.common import NID_OPERATIONAL
from protocol.declare import Variable

SPEED_PROFILE = bytes.fromhex("1b40ad00004000407d7f80")


def outcomes(change, grammar, data, count=60):
    """The value of each mutant, or its error."""
    specimen, random = grammar.specimen(data), Random(1)
    for _ in range(count):
        if (changed := change(specimen, random)) not in (None, data):
            try:
                yield grammar.codec.decode(changed)
            except PacketError as error:
                yield error


@pytest.fixture
def track():
    return grammar_of(codec("etcs-packet-track"))


def test_boundaries_and_spares_follow_from_the_declaration():
    speed = Variable("V_STATIC", 7, maximum=120, special={127: "end"})
    assert boundaries(speed) == (0, 1, 62, 63, 64, 119, 120, 127)
    assert spares(speed) == (121, 126)
    assert spares(Variable("D_REF", 16, signed=True)) == ()
    assert 0xA in spares(NID_OPERATIONAL)


def test_a_slot_knows_sign_and_byte_order():
    slot = Slot(Variable("X", 16, signed=True, little_endian=True), 8)
    assert slot.write(bytes(4), -2).hex() == "00feff00"
    assert slot.read(bytes.fromhex("00feff00")) == -2


def test_a_spare_value_is_refused_as_such(track):
    errors = list(outcomes(mutation.spare_value, track, SPEED_PROFILE))
    assert all("spare value" in error.cause for error in errors)
    assert {error.field for error in errors} == {"Q_DIR", "Q_SCALE", "V_STATIC"}


def test_lengths_lie_both_ways(track):
    causes = " ".join(error.cause for error in outcomes(mutation.lying_length, track, SPEED_PROFILE))
    assert "says 85 bits, but the content takes 86" in causes
    assert "says 8191 bits, but only 88 are there" in causes


def test_counts_lie_and_lists_do_not(track):
    assert all(isinstance(each, PacketError) for each in outcomes(mutation.lying_count, track, SPEED_PROFILE))
    lengths = {len(value["speeds"]) for value in outcomes(mutation.rearranged_list, track, SPEED_PROFILE)}
    assert lengths == {1, 2, 3, 31, 32}


def test_mutants_get_past_the_crc():
    grammar = grammar_of(codec("ss130"))
    data = grammar.draw(Random(1), 1).data
    for change in (mutation.boundary_value, mutation.spare_value, mutation.flipped_bit):
        faults = [each.field for each in outcomes(change, grammar, data) if isinstance(each, PacketError)]
        assert faults.count("CRC32") <= 2  # a changed packet number moves the CRC
    assert "CRC32" in {error.field for error in outcomes(mutation.wrong_crc, grammar, data)}


def test_a_frame_cut_short_can_have_a_true_length_and_crc():
    grammar = grammar_of(codec("ktcs-udp"))
    frame = grammar.codec.encode({"SEQUENCE": 1, "OPCODE": 1, "SACEPID": 0, "DATA": "0303030303030303"})
    assert grammar.codec.decode(grammar.resized(frame[:-6]))["DATA"] == "0303"


def test_every_mutation_is_used_and_a_seed_repeats():
    def inputs(seed):
        random = Random(seed)
        return [given for _ in range(12) for given in islice(family(Layout(kind="ss130"), random), 100)]

    names = {change.__name__.replace("_", " ") for change in mutation.WEIGHTS}
    assert {given.mutation for given in inputs(1)} == {"none", *names}
    assert inputs(1) == inputs(1) != inputs(2)


def test_shaped_telegrams_are_mutated_inside_and_outside():
    layout, verdicts = Layout(kind="etcs-shaped"), defaultdict(set)
    for given in islice(family(layout, Random(1)), 52):
        verdicts[given.mutation].add(not layout.codec.explain(given.data).problems)
    assert verdicts["none"] == {True}
    assert True in verdicts["inversion"]
    assert False in verdicts["flipped bit"]
    assert verdicts.keys() & {"boundary value", "nearby value", "several boundaries"}
