"""Turns a capture into observations. A capture names hosts and ports, so the parties are told from their packets."""

from collections.abc import Iterable, Iterator, Mapping

from atolab.captures.export import LOST
from atolab.captures.network import Endpoint
from atolab.captures.reading import Sighting
from atolab.conformance.observations import UNDECODABLE, Observation
from atolab.conformance.vocabulary import codec_for, name_of
from protocol import Codec, PacketError, Value, codec
from protocol.declare import OneOf
from rail_model.actor import Address

_ONBOARD_PEERS = {"ss130": "etcs-ob", "ss139": "train"}
_DAY_S = 86400


def observe_capture(sightings: Iterable[Sighting], names: Mapping[bytes, str]) -> list[Observation]:
    """The packets of the ATO's three interfaces, in the order of time. Their clock is UTC."""
    wanted = (one for one in sightings if not one.loss and one.codec.kind in ("ss126", *_ONBOARD_PEERS))
    # As in a trace, the bits of our extensions are legal once a handshake has agreed on them.
    following = {codec("ss126", profile=profile): codec_for("ss126", profile) for profile in ("b1", "ktcs")}
    packets = [
        (one, *_decoded(following.get(one.codec, one.codec), one.data))
        for one in sorted(wanted, key=lambda one: one.frame.time_s)
    ]
    parties: dict[tuple[Endpoint, Endpoint], tuple[Address, Address]] = {}
    for sighting, name, value in packets:
        ends = sighting.route[1:]
        if name != UNDECODABLE and ends not in parties:
            parties[ends] = _parties(sighting, value, names)
            parties[ends[::-1]] = parties[ends][::-1]
    return list(_observations(packets, parties))


def _observations(
    packets: list[tuple[Sighting, str, Value]], parties: Mapping[tuple[Endpoint, Endpoint], tuple[Address, Address]]
) -> Iterator[Observation]:
    for (frame, route, _, data, _), name, value in packets:
        sender, receiver = parties.get(route[1:], (f"unknown/{route.source}", f"unknown/{route.destination}"))
        value.update(lost=frame.comment == LOST, clock=frame.time_s % _DAY_S)
        time_ms = round(1000 * (frame.time_s - packets[0][0].frame.time_s))
        yield Observation(time_ms, name, None, value, sender, receiver, data)


def _decoded(reader: Codec, data: bytes) -> tuple[str, Value]:
    try:
        value = reader.decode(data)
    except PacketError as error:
        return UNDECODABLE, {"kind": reader.kind, "error": str(error)}
    return name_of(reader.kind, value), value


def _parties(sighting: Sighting, value: Value, names: Mapping[bytes, str]) -> tuple[Address, Address]:
    """The sender and the receiver of the first packet between two ends.

    On the radio a train goes by its ETCS identity, as each connection may come from another port. On board it goes by
    its host.
    """
    kind, (source, destination) = sighting.codec.kind, sighting.route[1:]
    layout = sighting.codec.layout
    declared = layout.select(value[layout.selector.name]) if isinstance(layout, OneOf) else None
    from_ato = declared is not None and declared.sender == "ATO-OB"
    own, other = (source, destination) if from_ato else (destination, source)
    host = str(own).rpartition(":")[0]
    unnamed = f"engine {value['NID_ENGINE']}" if kind == "ss126" else host
    ato = _address("ato-ob", names.get(own.address), unnamed)
    peer = _address(_ONBOARD_PEERS.get(kind, "ato-ts"), names.get(other.address), str(other))
    return (ato, peer) if from_ato else (peer, ato)


def _address(role: str, host_name: str | None, otherwise: str) -> Address:
    """An exported run names each host after its actor."""
    return host_name if host_name and host_name.startswith(f"{role}/") else f"{role}/{otherwise}"
