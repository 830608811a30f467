"""Which packets may stand together in one message (SUBSET-026 8.4.1, 6.5.1.7 and 6.5.2.4)."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from protocol.declare import Value
from protocol.etcs.codes import Direction, TrackPacket


class Fault(NamedTuple):
    """A broken rule: the document and clause that state it, and what is wrong."""

    clause: str
    cause: str

    def __str__(self) -> str:
        return f"{self.cause} ({self.clause})"


def broken_rule(clause: str, cause: str) -> Fault:
    """A fault against a clause of SUBSET-026."""
    return Fault(f"SUBSET-026 {clause}", cause)


_FREELY_REPEATED = {44}  # 8.4.1.4.1 and 8.4.1.5.1
_FREELY_REPEATED_BY_BALISES = {0, 44, 136, 145, 200, 254}  # 8.4.1.4.4 and 6 to 8, and 6.5.1.6.2
_TOLD_APART_BY = {
    6: ("8.4.1.4.9", ("NID_VBCMK", "NID_C")),
    65: ("8.4.1.4.2", ("NID_TSR",)),
    66: ("8.4.1.4.3", ("NID_TSR",)),
    88: ("8.4.1.4.5", ("NID_LX",)),
}
_ONLY_FROM_AN_RIU = {143, 254}  # in message 24 (8.4.4.4.1 and 6.5.2.3.17.1)
_FROM_AN_RIU = {44, 45, 180, 245, *_ONLY_FROM_AN_RIU}
_NOT_REVOCABLE = 255
_FRMCS_ONLY = 0


def share_a_direction(one: Value, other: Value) -> bool:
    """Whether some train is to obey both packets."""
    return one["Q_DIR"] == other["Q_DIR"] or Direction.BOTH in (one["Q_DIR"], other["Q_DIR"])


def track_faults(packets: Sequence[Value], *, by_balises: bool = False) -> Iterator[Fault]:
    """What is wrong with the known packets of one message from the track."""
    by_number: dict[int, list[Value]] = {}
    for packet in packets:
        by_number.setdefault(packet["NID_PACKET"], []).append(packet)
    exempt = _FREELY_REPEATED_BY_BALISES if by_balises else _FREELY_REPEATED
    if len(by_number) < len(packets):
        for number, instances in by_number.items():
            if number not in exempt:
                yield from _repetition_faults(number, instances)
    if TrackPacket.BRAKING_NATIONAL_VALUES_V1_1 in by_number and TrackPacket.NATIONAL_VALUES not in by_number:
        yield broken_rule("6.5.1.7.5", "packet 203 comes without packet 3")
    for packet in by_number.get(TrackPacket.RADIO_NETWORK_TYPE_V2_3, ()):
        if packet["Q_NETWORKTYPE"] != _FRMCS_ONLY and TrackPacket.RADIO_NETWORK not in by_number:
            yield broken_rule("6.5.2.4.4", "packet 245 announces GSM-R, but packet 45 is missing")
        elif packet["Q_NETWORKTYPE"] == _FRMCS_ONLY and TrackPacket.RADIO_NETWORK in by_number:
            yield broken_rule("6.5.2.4.5", "packet 245 announces FRMCS alone, but packet 45 names a GSM-R network")


def general_message_faults(packets: Sequence[Value]) -> Iterator[Fault]:
    """What is wrong with the known packets of message 24, which an RBC and an infill unit each fill in their way."""
    yield from track_faults(packets)
    numbers = {packet["NID_PACKET"] for packet in packets}
    if (of_riu := numbers & _ONLY_FROM_AN_RIU) and (of_rbc := numbers - _FROM_AN_RIU):
        cause = f"packet {min(of_riu)} is an infill unit's, but packet {min(of_rbc)} an RBC's"
        yield broken_rule("8.4.4.4.1", cause)


def train_faults(packets: Sequence[Value]) -> Iterator[Fault]:
    """What is wrong with the known packets of one message from the train."""
    numbers = [packet["NID_PACKET"] for packet in packets]
    for number in dict.fromkeys(numbers):
        if number not in _FREELY_REPEATED and numbers.count(number) > 1:
            yield broken_rule("8.4.1.5", f"packet {number} occurs more than once")


def _repetition_faults(number: int, instances: Sequence[Value]) -> Iterator[Fault]:
    clause, keys = _TOLD_APART_BY.get(number, ("8.4.1.4", ()))
    for one, other in combinations(instances, 2):
        if number == TrackPacket.TSR and one["NID_TSR"] == _NOT_REVOCABLE:
            continue
        # Packet 0 has no direction; a lenient reader meets it here in a radio message.
        if "Q_DIR" in one and share_a_direction(one, other) and all(one[key] == other[key] for key in keys):
            identity = "".join(f" with {key} {one[key]}" for key in keys[:1])
            yield broken_rule(clause, f"packet {number}{identity} occurs twice for one direction")
            return
