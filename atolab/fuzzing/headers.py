"""Headers that get a packet past an agent's first checks, and headers that must not.

Both follow from an *anchor*: a packet that the agent took in a real run.
"""

from random import Random

from protocol import Value, ss126
from protocol.ss126 import PacketNumber
from rail_model.actor import Interface

_CLOCK = 1 << 32
_LAST_SECOND = 86399
_TICK_MS = 10
_SS126_KEPT = ("NID_OPERATIONAL", "NID_ENGINE", "T_Timestamp_Date")


def acceptable_header(interface: Interface, anchor: Value, elapsed_ms: int, order: int) -> dict[str, int]:
    """For the intruder number `order`, which comes so long after the anchor."""

    def kept(*names: str) -> dict[str, int]:
        return {name: anchor[name] for name in names if name in anchor}

    match interface:
        case Interface.SS126:
            seconds = min(anchor["T_Timestamp_Seconds"] + elapsed_ms // 1000, _LAST_SECOND)
            counter = anchor["N_Packet_Counter"] + 100 + order % 100
            return kept(*_SS126_KEPT) | {"T_Timestamp_Seconds": seconds, "N_Packet_Counter": counter}
        case Interface.ATO44:
            return kept(*_SS126_KEPT, "T_TIME") | {"N_Packet_Counter": anchor.get("N_Packet_Counter", 0) + 1 + order}
        case Interface.SS130 | Interface.SS139 | Interface.PERCEPTION:
            return {"T_TIMESTAMP": anchor["T_TIMESTAMP"] + elapsed_ms}
        case Interface.REMOTE:
            later = {"T_TIMESTAMP": anchor["T_TIMESTAMP"] + elapsed_ms, "N_SEQUENCE": anchor["N_SEQUENCE"] + 1 + order}
            return kept("NID_ENGINE", "T_ECHO") | later
        case Interface.RADIO:
            report = next((packet for packet in anchor["packets"] if "NID_LRBG" in packet), anchor)
            located = {"NID_LRBG": report["NID_LRBG"]} if "NID_LRBG" in report else {}
            return kept("NID_ENGINE") | located | {"T_TRAIN": anchor["T_TRAIN"] + elapsed_ms // _TICK_MS + 1 + order}
        case Interface.BALISE if order == 0:
            return kept("N_PIG", "N_TOTAL", "M_DUP", "M_MCOUNT", "NID_C", "NID_BG", "Q_LINK")
    # Pairs of unlinked balises, as nobody has announced them.
    pair, place = divmod(order - 1, 2)
    return kept("NID_C") | {
        "N_PIG": place,
        "N_TOTAL": 1,
        "M_DUP": 0,
        "M_MCOUNT": 255,
        "NID_BG": 9000 + pair,
        "Q_LINK": 0,
    }


def invalid_header(interface: Interface, anchor: Value, random: Random) -> dict[str, int]:
    """What spoils an acceptable header straight after the anchor, where the standards have a rule for that."""
    back = random.choice((1, 2, 1000))
    match interface:
        case Interface.SS126:
            return random.choice(
                [
                    {"T_Timestamp_Seconds": max(anchor["T_Timestamp_Seconds"] - back, 0)},
                    {"T_Timestamp_Date": anchor["T_Timestamp_Date"] - 1},
                    {"N_Packet_Counter": anchor["N_Packet_Counter"]},
                    {"NID_OPERATIONAL": ss126.train_number_to_wire(random.randrange(10**8))},
                    {"NID_ENGINE": anchor["NID_ENGINE"] ^ back},
                ]
            )
        case Interface.SS130:
            return {"T_TIMESTAMP": anchor["T_TIMESTAMP"] - back}
        case Interface.RADIO:
            return {"T_TRAIN": anchor["T_TRAIN"] + 1 - back}
    return {}


def broken_rule(interface: Interface, anchor: Value, packet: Value) -> str | None:
    """The clause under which a packet that decodes is not valid, straight after the anchor."""
    match interface:
        case Interface.SS126:
            return _broken_ss126_rule(anchor, packet)
        case Interface.SS130 if packet["NID_PACKET"] == anchor["NID_PACKET"]:
            if 0 < (anchor["T_TIMESTAMP"] - packet["T_TIMESTAMP"]) % _CLOCK < _CLOCK // 2:
                return "SUBSET-125 10.2.3.2 b"
        case Interface.RADIO if "NID_ENGINE" not in anchor and "NID_ENGINE" not in packet:
            if (anchor["T_TRAIN"] - packet["T_TRAIN"]) % _CLOCK < _CLOCK // 2:
                return "SUBSET-026 3.16.3.3.3"
    return None


def _broken_ss126_rule(anchor: Value, packet: Value) -> str | None:
    def time(of: Value) -> tuple[int, int]:
        return of["T_Timestamp_Date"], of["T_Timestamp_Seconds"]

    is_same_number = packet["NID_PACKET_ATO"] == anchor["NID_PACKET_ATO"]
    is_same_train = packet["NID_OPERATIONAL"] == anchor["NID_OPERATIONAL"]
    is_same_engine = packet["NID_ENGINE"] == anchor["NID_ENGINE"]
    is_for_train = PacketNumber(anchor["NID_PACKET_ATO"]) not in ss126.SENT_BY_TRAIN
    follows = is_same_number and is_same_train and is_same_engine
    conditions = {
        "b": follows and time(packet) < time(anchor),
        "c": follows and packet["N_Packet_Counter"] == anchor["N_Packet_Counter"],
        "e": is_for_train and not is_same_train,
        "f": is_for_train and not is_same_engine,
    }
    return next((f"SUBSET-125 10.1.7.2 {letter}" for letter, holds in conditions.items() if holds), None)
