"""Packets from train to track (SUBSET-026 7.4.3, and 6.5 for the older versions)."""

from collections.abc import Iterator
from functools import cache, partial

from protocol.declare import Length, Node, OneOf, Opaque, Packet, Repeat, When, among, this
from protocol.etcs import variables as v
from protocol.etcs.nodes import OneOrMore
from protocol.etcs.track_packets import TRACTION_SYSTEM
from protocol.etcs.versions import as_of


def _packet(number: int | None, title: str, clause: str, *members: Node) -> Packet:
    header = (v.NID_PACKET, Length(v.L_PACKET))
    source = f"SUBSET-026 {clause}"
    return Packet(number, title, *header, *members, sender="on-board", source=source, evidence="specification")


# fmt: off
def _packets(version: str) -> Iterator[Packet]:
    old = partial(as_of, version)
    integrity = old(v.Q_INTEGRITY)
    position = (
        v.D_LRBG, v.Q_DIRLRBG, v.Q_DLRBG, v.L_DOUBTOVER, v.L_DOUBTUNDER,
        integrity, When(among(this[integrity.name], 1, 2), v.L_TRAININT),
        old(v.V_TRAIN), v.Q_DIRTRAIN, old(v.M_MODE), old(v.M_LEVEL), When(this.M_LEVEL == 1, v.NID_NTC),
    )
    vehicle = (
        v.V_MAXTRAIN, v.M_LOADINGGAUGE, v.M_AXLELOADCAT, v.M_AIRTIGHT, v.N_AXLE,
        Repeat("traction_systems", v.N_ITER, *TRACTION_SYSTEM),
    )
    national_systems = Repeat("national_systems", v.N_ITER, v.NID_NTC)

    yield _packet(0, "Position report", "7.4.3.1" if version >= "2.2" else "6.5.1.5.25.1",
        v.Q_SCALE, v.NID_LRBG, *position,
    )
    yield _packet(1, "Position report from two balise groups", "7.4.3.2" if version >= "2.2" else "6.5.1.5.25.2",
        v.Q_SCALE, v.NID_LRBG, v.NID_PRVLRBG, *position,
    )
    if version >= "2.1":
        yield _packet(2, "Supported system versions", "7.4.3.3", OneOrMore("versions", v.N_ITER, v.M_VERSION))
    if version <= "2.1":
        yield _packet(3, "Telephone numbers", "6.5.1.5.25.3", Repeat("numbers", v.N_ITER, v.NID_RADIO))
    yield _packet(4, "Error report", "7.4.3.4", old(v.M_ERROR))
    if version >= "2.0":
        yield _packet(5, "Train running number", "7.4.3.4.1", v.NID_OPERATIONAL)
    yield _packet(9, "Level 2 transition", "7.4.3.4.2", v.NID_LTRBG)
    if version >= "2.3":
        yield _packet(10, "Safe consist length", "7.4.3.4.3",
            v.Q_SAFECONSISTLENGTH,
            When(this.Q_SAFECONSISTLENGTH == 1,
                v.L_CONSISTFRONTENGINENOM, v.L_CONSISTFRONTENGINEMIN, v.L_CONSISTFRONTENGINEMAX,
                v.L_CONSISTREARENGINENOM, v.L_CONSISTREARENGINEMIN, v.L_CONSISTREARENGINEMAX,
            ),
        )
    if version >= "2.0":
        yield _packet(11, "Validated train data", "7.4.3.5",
            v.NC_CDTRAIN, v.NC_TRAIN, v.L_TRAIN, *vehicle, national_systems,
        )
    else:
        yield _packet(11, "Validated train data", "6.5.1.5.25.4",
            old(v.NID_OPERATIONAL), old(v.NC_TRAIN), v.L_TRAIN, v.V_MAXTRAIN, old(v.M_LOADINGGAUGE), v.M_AXLELOAD,
            v.M_AIRTIGHT, Repeat("traction_systems", v.N_ITER, v.M_TRACTION), national_systems,
        )
    if version >= "2.3":
        yield _packet(12, "Default train data for Supervised Manoeuvre", "7.4.3.5.1",
            v.NC_CDTRAIN, v.NC_TRAIN, *vehicle,
        )
    yield _packet(44, "Data for applications outside ETCS", "7.4.3.6", old(v.NID_XUSER), Opaque())
# fmt: on


@cache
def packets_to_track(version: str) -> OneOf:
    """Every packet of a system version, from train to track."""
    return OneOf(v.NID_PACKET, _packets(version), unknown=_packet(None, "Unknown packet", "7.3.3.2", Opaque()))
