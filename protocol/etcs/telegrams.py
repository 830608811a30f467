"""Eurobalise telegrams and Euroloop messages (SUBSET-026 8.4.2 and 8.4.3)."""

from collections.abc import Callable
from functools import cache

from protocol.declare import Check, Filler, Node, OneOf, Packet, Series, Value
from protocol.etcs import variables as v
from protocol.etcs.codes import TrackPacket
from protocol.etcs.composition import track_faults
from protocol.etcs.nodes import Fill, Permitted
from protocol.etcs.track_packets import BALISE, LOOP, packets_to_train
from protocol.etcs.versions import version_name, version_number
from protocol.registry import ETCS_VERSIONS

LONG_USER_BITS = 830  # SUBSET-036 4.3.1.2
_NEWEST = ETCS_VERSIONS[-1]


def _opening(version: str, medium: str, *, asked: bool) -> list[Node]:
    """The first three variables, which say what kind of data this is."""
    number, q_media = version_number(version), int(medium == LOOP)

    def other_version(value: Value) -> str | None:
        stated = value.get("M_VERSION", number)
        return None if stated == number else f"is {version_name(stated)}, but version {version} was asked for"

    def other_medium(value: Value) -> str | None:
        other = "a balise telegram (etcs-telegram)" if q_media else "a loop message (etcs-loop)"
        return None if value.get("Q_MEDIA", q_media) == q_media else f"marks {other}"

    return [
        v.Q_UPDOWN.but(default=1),
        *([v.M_VERSION.but(default=number), Check("M_VERSION", other_version)] if asked else [v.M_VERSION]),
        v.Q_MEDIA.but(default=q_media),
        Check("Q_MEDIA", other_medium),
    ]


@cache
def _packets(version: str, medium: str) -> Series:
    language = packets_to_train(version)
    end = TrackPacket.END_OF_INFORMATION
    numbers = [number for number, packet in language.packets.items() if medium in packet.sender.split(", ")]
    return Series("packets", Permitted(language, numbers, f"cannot be sent by a {medium}"), until=int(end))


def _telegram(version: str, asked: bool) -> Packet:
    marker = {"1.0": None, "1.1": TrackPacket.VBC_MARKER_V1_1}.get(version, TrackPacket.VBC_MARKER)

    def late_marker(value: Value) -> str | None:
        for packet in value["packets"][1:]:
            if packet["NID_PACKET"] == marker:
                return f"packet {marker} must come first (SUBSET-026 8.4.2.3)"
        return None

    return Packet(
        version_number(version),
        f"Balise telegram, version {version}",
        *_opening(version, BALISE, asked=asked),
        *(v.N_PIG, v.N_TOTAL, v.M_DUP, v.M_MCOUNT, v.NID_C, v.NID_BG, v.Q_LINK),
        _packets(version, BALISE),
        Check("packets", late_marker),
        Fill(LONG_USER_BITS),
        sender=BALISE,
        source="SUBSET-026 8.4.2.1",
        evidence="specification",
    )


def _loop_message(version: str, asked: bool) -> Packet:
    known = packets_to_train(version).packets

    def fault(value: Value) -> str | None:
        return next(
            map(str, track_faults([packet for packet in value["packets"] if packet["NID_PACKET"] in known])), None
        )

    return Packet(
        version_number(version),
        f"Loop message, version {version}",
        *_opening(version, LOOP, asked=asked),
        v.NID_C,
        v.NID_LOOP,
        _packets(version, LOOP),
        Check("packets", fault),
        Filler(),
        sender=LOOP,
        source="SUBSET-026 8.4.3.1",
        evidence="specification",
    )


def _by_version(declare: Callable[[str, bool], Packet], version: str | None) -> OneOf:
    if version is not None:
        asked = declare(version, True)  # it reads other versions too, and complains
        return OneOf(v.M_VERSION.but(default=asked.number), [asked], unknown=asked)
    layouts = [declare(each, False) for each in ETCS_VERSIONS]
    # A higher Y under the newest X only adds to the language (3.17.3.11), so the newest layouts read it.
    compatible = version_number(_NEWEST) >> 4
    return OneOf(
        v.M_VERSION,
        layouts,
        unknown=layouts[-1],
        excluding=[number for number in range(v.M_VERSION.highest + 1) if number >> 4 != compatible],
        refusal=f"is none of the system versions {', '.join(ETCS_VERSIONS)}",
    )


@cache
def balise_telegram(version: str | None) -> OneOf:
    """A telegram of this system version or, without one, of the version that it states."""
    return _by_version(_telegram, version)


@cache
def loop_message(version: str | None) -> OneOf:
    """A loop message of this system version or, without one, of the version that it states."""
    return _by_version(_loop_message, version)
