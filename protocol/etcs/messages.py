"""Radio messages (SUBSET-026 8.4.4 to 8.7, and 6.5 for the older versions)."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache, partial

from protocol.declare import Check, Length, Node, OneOf, Packet, Value
from protocol.etcs import variables as v
from protocol.etcs.codes import Message
from protocol.etcs.composition import general_message_faults, track_faults, train_faults
from protocol.etcs.nodes import RadioPackets
from protocol.etcs.track_packets import packets_to_train
from protocol.etcs.train_packets import packets_to_track
from protocol.etcs.versions import as_of

_FIRST_FROM_TRAIN = 129
_HEADER = (v.NID_MESSAGE, Length(v.L_MESSAGE, unit=8), v.T_TRAIN)
_TO_TRAIN = (v.M_ACK, v.NID_LRBG)
_ANSWERED = "T_TRAIN_ref" / v.T_TRAIN.but(description="Time stamp of the message that this one answers")
_POSITION = (0, 1)


def _message(
    version: str,
    number: int,
    title: str,
    clause: str,
    *members: Node,
    mandatory: Sequence[Collection[int]] = (),
    optional: Collection[int] = (),
) -> Packet:
    from_train = number >= _FIRST_FROM_TRAIN
    language = packets_to_track(version) if from_train else packets_to_train(version)
    packets = RadioPackets(language, mandatory, optional, f"is not a packet of message {number} in version {version}")
    faults = train_faults if from_train else general_message_faults if number == Message.GENERAL else track_faults
    only_once = {packet for alternatives in mandatory for packet in alternatives}

    def fault(value: Value) -> str | None:
        found = value.get("packets", ())
        for index, alternatives in enumerate(mandatory):
            if index >= len(found) or found[index]["NID_PACKET"] not in alternatives:
                wanted = " or ".join(map(str, alternatives))
                return f"packets[{index}] of message {number} must be packet {wanted} (SUBSET-026 {clause})"
        if len(found) == len(mandatory):
            return None
        for packet in found[len(mandatory) :]:
            if packet["NID_PACKET"] in only_once:
                return f"packet {packet['NID_PACKET']} is one too many for message {number} (SUBSET-026 {clause})"
        known = [packet for packet in found if packet["NID_PACKET"] in language.packets]
        return next(map(str, faults(known)), None)

    return Packet(
        number,
        title,
        *_HEADER,
        *([v.NID_ENGINE] if from_train else []),
        *members,
        packets,
        Check("packets", fault),
        sender="on-board" if from_train else "trackside",
        source=f"SUBSET-026 {clause}",
        evidence="specification",
    )


def _unacknowledged(value: Value) -> str | None:
    return "must be 0 in message 39 (SUBSET-026 8.4.4.6.3)" if value["M_ACK"] else None


# fmt: off
def _optional_packets(version: str) -> dict[int, tuple[int, ...]]:
    """8.4.4.4.1 with its replacements in 6.5. A number that the version does not know has no effect."""
    if version < "2.0":
        common = (
            3, 5, 39, 41, 42, 44, 45, 51, 57, 58, 65, 66, 68, 70, 71, 72, 79, 131, 138, 139, 140, 203, 206, 207, 239,
        )
        return {
            3: (21, 27, 49, 80, *common),
            9: (80,),
            24: (21, 27, 254, *common),
            28: (49, *common),
            33: (21, 27, 80, *common),
            37: (5, 21, 27, 39, 41, 44, 51, 65, 68, 70, 71, 80, 138, 139, 206, 207, 239),
        }
    common_now = (
        3, 5, 31, 32, 39, 40, 41, 42, 44, 45, 51, 52, 57, 58, 64, 65, 66, 68, 69, 70, 71, 72, 73, 74, 76, 79, 88,
        131, 138, 139, 140, 180, 245, *([67] if version >= "3.0" else []),
    )
    return {
        3: (21, 27, 49, 80, *common_now),
        4: (3, 5, 31, 39, 40, 44, 45, 51, 58, 64, 65, 66, 67, 68, 69, 71, 73, 74, 79, 88, 131, 140, 245),
        9: (49, 80),
        24: (21, 27, 143, 254, *common_now),
        28: (3, 44, 49),
        33: (21, 27, 49, 80, *common_now),
        37: (
            5, 21, 27, 39, 40, 41, 44, 49, 51, 52, 65, 68, 69, 70, 71, 80, 88, 138, 139,
            *([66] if version <= "2.1" else []),  # as edition 3.6.0 has it
        ),
    }


def _from_track(version: str) -> Iterator[Packet]:
    message = partial(_message, version)
    optional = _optional_packets(version)
    v1 = version < "2.0"
    shift = (v.Q_SCALE,) if v1 else (v.Q_SCALE, v.D_REF)

    yield message(2, "SR authorisation", "8.7.1", *_TO_TRAIN, v.Q_SCALE, v.D_SR, optional=[63])
    yield message(3, "Movement authority", "8.7.2", *_TO_TRAIN, mandatory=[[15]], optional=optional[3])
    yield message(6, "Recognition of exit from Trip", "8.7.3", *_TO_TRAIN)
    yield message(8, "Acknowledgement of train data", "8.7.4", *_TO_TRAIN, _ANSWERED)
    yield message(9, "Request to shorten the authority", "8.7.5", *_TO_TRAIN, mandatory=[[15]], optional=optional[9])
    yield message(15, "Conditional emergency stop", "6.5.1.6.7" if v1 else "8.7.6",
        *_TO_TRAIN, v.NID_EM, *shift, v.Q_DIR, v.D_EMERGENCYSTOP,
    )
    yield message(16, "Unconditional emergency stop", "8.7.7", *_TO_TRAIN, v.NID_EM)
    yield message(18, "Revocation of an emergency stop", "8.7.8", *_TO_TRAIN, v.NID_EM)
    yield message(24, "General message", "8.7.9", *_TO_TRAIN, optional=optional[24])
    yield message(27, "Shunting refused", "8.7.10", *_TO_TRAIN, _ANSWERED)
    yield message(28, "Shunting authorised", "8.7.11", *_TO_TRAIN, _ANSWERED, optional=optional[28])
    yield message(32, "Trackside system version", "8.7.12", *_TO_TRAIN, v.M_VERSION)
    yield message(33, "Movement authority with a shifted reference", "8.7.13",
        *_TO_TRAIN, v.Q_SCALE, v.D_REF, mandatory=[[15]], optional=optional[33],
    )
    yield message(34, "Track ahead free request", "6.5.1.6.8" if v1 else "8.7.14",
        *_TO_TRAIN, *shift, v.Q_DIR, v.D_TAFDISPLAY, v.L_TAFDISPLAY,
    )
    yield message(37, "Infill movement authority", "8.7.15", *_TO_TRAIN, mandatory=[[136], [12]], optional=optional[37])
    yield message(39, "Acknowledgement of session termination", "8.7.17", *_TO_TRAIN, Check("M_ACK", _unacknowledged))
    yield message(40, "Train rejected", "8.7.18", *_TO_TRAIN)
    yield message(41, "Train accepted", "8.7.19", *_TO_TRAIN)
    yield message(43, "Start of mission position confirmed", "8.7.21", *_TO_TRAIN)
    yield message(45, "Assignment of the coordinate system", "8.7.22", *_TO_TRAIN, v.Q_ORIENTATION)
    if version >= "2.3":  # 6.5.2.3.7.1 and 6.5.2.3.8.1
        yield message(4, "Supervised Manoeuvre authorisation", "8.7.2.1",
            *_TO_TRAIN, _ANSWERED, v.Q_SCALE, v.D_REF, v.V_SM, mandatory=[[15], [21], [27]], optional=optional[4],
        )
        yield message(5, "Supervised Manoeuvre refused", "8.7.2.2", *_TO_TRAIN, _ANSWERED)
        yield message(7, "Acknowledgement of the safe consist length", "8.7.3.1", *_TO_TRAIN, _ANSWERED)
        yield message(38, "Acknowledgement of session establishment", "8.7.16", v.M_ACK)


def _from_train(version: str) -> Iterator[Packet]:
    message = partial(_message, version)
    report = partial(message, mandatory=[_POSITION])
    v1 = version < "2.0"

    yield message(129, "Validated train data", "8.6.1", mandatory=[_POSITION, [11]])
    yield report(130, "Request for shunting", "8.6.2")
    yield report(132, "Movement authority request", "6.5.1.6.6.3" if v1 else "8.6.3",
        v.Q_TRACKDEL if v1 else v.Q_MARQSTREASON, optional=[9],
    )
    yield report(136, "Position report", "8.6.4", optional=[4, 5, 44])
    yield report(137, "Shortening of the authority granted", "8.6.5", _ANSWERED)
    yield report(138, "Shortening of the authority rejected", "8.6.6", _ANSWERED)
    yield message(146, "Acknowledgement", "8.6.7", _ANSWERED)
    yield report(147, "Acknowledgement of an emergency stop", "8.6.8", v.NID_EM, as_of(version, v.Q_EMERGENCYSTOP))
    yield report(149, "Track ahead free granted", "8.6.9")
    if version >= "2.3":
        yield report(150, "End of mission", "8.6.10", v.Q_DESK)
    else:
        yield report(150, "End of mission", "6.5.1.6.6.3.2")
    yield report(153, "Radio infill request", "8.6.11", v.NID_C, v.NID_BG, v.Q_INFILL)
    yield message(154, "No compatible version supported", "8.6.12")
    yield message(155, "Initiation of a session", "8.6.13")
    yield message(156, "Termination of a session", "8.6.14")
    yield report(157, "Start of mission position report", "8.6.15",
        as_of(version, v.Q_STATUSLRBG), optional=[4, 5, 10, 44, *([11] if version >= "2.2" else [])],
    )
    if not v1:
        yield report(158, "Text acknowledged by the driver", "8.6.16", v.NID_TEXTMESSAGE)
    versions_or_numbers = [number for number in (2, 3) if number in packets_to_track(version).packets]
    yield message(159, "Session established", "8.6.17", mandatory=[versions_or_numbers])
    if version >= "2.3":  # 6.5.2.3.7.1
        yield message(131, "Request for Supervised Manoeuvre", "8.6.2.1", mandatory=[_POSITION, [10]], optional=[12])
        yield message(133, "Safe consist length", "8.6.3.1", mandatory=[_POSITION, [10]])
# fmt: on


@cache
def radio_messages(version: str) -> OneOf:
    """Every radio message of a system version, in both directions."""
    messages = sorted([*_from_track(version), *_from_train(version)], key=lambda message: message.number or 0)
    return OneOf(v.NID_MESSAGE, messages, refusal=f"is not a message of version {version}")
