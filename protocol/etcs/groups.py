"""The consistency of a balise group's telegrams with each other (SUBSET-026 3.16.2 and 8.4.1)."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from protocol.declare import Value
from protocol.etcs.codes import Direction, TrackPacket
from protocol.etcs.composition import Fault, broken_rule, share_a_direction, track_faults
from protocol.etcs.track_packets import packets_to_train
from protocol.etcs.variables import NID_BG
from protocol.etcs.versions import version_name
from protocol.registry import ETCS_VERSIONS

_SAME_IN_A_GROUP = {"NID_C": "3.4.1.1", "NID_BG": "3.4.1.1", "N_TOTAL": "3.4.1.2", "Q_LINK": "8.4.2.1"}
_STEP_TO_TWIN = {1: +1, 2: -1}  # by M_DUP
_FITS_NONE, _FITS_ALL = 254, 255


def check_balise_group(telegrams: Sequence[Value], *, announced: bool = True) -> list[Fault]:
    """What makes the message of one balise group inconsistent; nothing if it is sound.

    `telegrams` are decoded values in the order of reception. A balise that is not among them counts as missed.
    `announced` says whether linking expected the group, which gives a linked group its orientation.
    """
    if not telegrams:
        raise ValueError("a balise group message has at least one telegram")
    if faults := list(_identity_faults(telegrams)):
        return faults  # the other rules presume one group
    by_position = {telegram["N_PIG"]: telegram for telegram in telegrams}
    used = [telegram for telegram in by_position.values() if not _superseded(telegram, by_position)]
    used.sort(key=lambda telegram: telegram["N_PIG"])  # 8.3.2.3
    return [
        *_duplication_faults(by_position),
        *_missed_balises(by_position, announced=announced),
        *_counter_faults(used),
        *_unknown_packets(used),
        *_infill_faults(used),
        *track_faults([packet for telegram in used for packet in _known_packets(telegram)], by_balises=True),
    ]


def _name(telegram: Value) -> str:
    return f"balise {telegram['N_PIG'] + 1}"


def _identity_faults(telegrams: Sequence[Value]) -> Iterator[Fault]:
    for key, clause in _SAME_IN_A_GROUP.items():
        if len(found := sorted({telegram[key] for telegram in telegrams})) > 1:
            yield broken_rule(clause, f"the telegrams differ in {key}: {', '.join(map(str, found))}")
    if any(telegram["NID_BG"] in NID_BG.special for telegram in telegrams):
        yield broken_rule("7.5.1.85", "NID_BG is unknown, which only linking may say")
    seen = set()
    for telegram in telegrams:
        if telegram["N_PIG"] > telegram["N_TOTAL"]:
            yield broken_rule("3.4.1.3", f"a group of {telegram['N_TOTAL'] + 1} has no {_name(telegram)}")
        if telegram["N_PIG"] in seen:
            yield broken_rule("3.4.1.3", f"two telegrams claim to be {_name(telegram)}")
        seen.add(telegram["N_PIG"])


def _twin_position(telegram: Value) -> int | None:
    step = _STEP_TO_TWIN.get(telegram["M_DUP"])
    return None if step is None else telegram["N_PIG"] + step


def _duplication_faults(by_position: Mapping[int, Value]) -> Iterator[Fault]:
    for position, telegram in by_position.items():
        if (twin := _twin_position(telegram)) is None:
            continue
        if not 0 <= twin <= telegram["N_TOTAL"]:
            yield broken_rule("7.5.1.63", f"{_name(telegram)} duplicates a balise beyond the end of the group")
        elif twin in by_position and _twin_position(by_position[twin]) != position:
            yield broken_rule("7.5.1.63", f"{_name(telegram)} duplicates balise {twin + 1}, which does not say so")


def _superseded(telegram: Value, by_position: Mapping[int, Value]) -> bool:
    """Of two duplicates, the one that counts is free of default information, or else the later (3.16.2.4.8)."""
    position = _twin_position(telegram)
    twin = None if position is None else by_position.get(position)
    if twin is None or _twin_position(twin) != telegram["N_PIG"]:
        return False

    def merit(candidate: Value) -> tuple[bool, int]:
        default = any(packet["NID_PACKET"] == TrackPacket.DEFAULT_INFORMATION for packet in candidate["packets"])
        return not default, list(by_position).index(candidate["N_PIG"])

    return merit(twin) > merit(telegram)


def _missed_balises(by_position: Mapping[int, Value], *, announced: bool) -> Iterator[Fault]:
    first = next(iter(by_position.values()))
    linked = bool(first["Q_LINK"])
    clause = ("3.16.2.4.1" if announced else "3.16.2.4.4") if linked else "3.16.2.5.1"
    orientation_known = len(by_position) > 1 or (linked and announced)
    replaced = {_twin_position(telegram) for telegram in by_position.values()}
    for position in range(first["N_TOTAL"] + 1):
        if position in by_position:
            continue
        if position not in replaced:
            yield broken_rule(clause, f"balise {position + 1} is missing")
        elif not orientation_known and any(map(_is_directional, first["packets"])):
            yield broken_rule(clause, f"balise {position + 1} is missing, and its duplicate alone gives no direction")


def _is_directional(packet: Value) -> bool:
    one_way = packet.get("Q_DIR") in (Direction.NOMINAL, Direction.REVERSE)
    return one_way and packet["NID_PACKET"] != TrackPacket.OUTSIDE_DATA


def _counter_faults(used: Sequence[Value]) -> Iterator[Fault]:
    for telegram in used:
        if telegram["M_MCOUNT"] == _FITS_NONE:
            yield broken_rule("3.16.2.4.7", f"the counter of {_name(telegram)} fits no message")
    if len(counters := sorted({telegram["M_MCOUNT"] for telegram in used} - {_FITS_NONE, _FITS_ALL})) > 1:
        yield broken_rule("3.16.2.4.7", f"the message counters differ: {', '.join(map(str, counters))}")


def _version(telegram: Value) -> str:
    return version_name(telegram["M_VERSION"])


def _known_packets(telegram: Value) -> list[Value]:
    known = packets_to_train(min(_version(telegram), ETCS_VERSIONS[-1])).packets
    return [packet for packet in telegram["packets"] if packet["NID_PACKET"] in known]


def _unknown_packets(used: Sequence[Value]) -> Iterator[Fault]:
    for telegram in used:
        version, known = _version(telegram), _known_packets(telegram)
        if version not in ETCS_VERSIONS:
            continue  # a later version may add packets (3.17.3.11)
        for packet in telegram["packets"]:
            tolerated = version < "2.0" and packet["NID_PACKET"] == TrackPacket.FIXED_TEXT_V2_1  # 6.6.3.1.1.1
            if packet not in known and not tolerated:
                cause = f"{_name(telegram)} has packet {packet['NID_PACKET']}, which version {version} does not know"
                yield broken_rule("7.3.3.4", cause)


def _infill_faults(used: Sequence[Value]) -> Iterator[Fault]:
    references = [
        (telegram, packet)
        for telegram in used
        for packet in telegram["packets"]
        if packet["NID_PACKET"] == TrackPacket.INFILL_LOCATION
    ]
    for (telegram, packet), (other_telegram, other) in combinations(references, 2):
        if not share_a_direction(packet, other):
            continue
        if telegram is other_telegram:
            yield broken_rule("8.4.1.4.4", f"{_name(telegram)} has packet 136 twice for one direction")
        elif {**packet, "Q_DIR": other["Q_DIR"]} != other:
            yield broken_rule("8.4.1.4.4", f"packet 136 differs between {_name(telegram)} and {_name(other_telegram)}")
