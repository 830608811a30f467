"""The packets in a capture: UDP datagrams and the frames of TCP streams, on the ports that carry a known kind."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from atolab.captures.files import CutShortError, Frame
from atolab.captures.network import LINK_TYPES, Endpoint, Network, Segment
from atolab.captures.ports import CARRIED, Service
from atolab.captures.streams import Deframer, Piece, Reassembly
from atolab.packets.listing import decodes
from protocol import Codec, PacketError
from protocol.framing import ALE_HEADER, AleType, Framing


class Route(NamedTuple):
    transport: str
    source: Endpoint
    destination: Endpoint


class Sighting(NamedTuple):
    """A packet, or in place of its `data` the `loss` of part of a stream. `frame` is the one that completes it."""

    frame: Frame
    route: Route
    codec: Codec
    data: bytes
    loss: str = ""


@dataclass
class _Stream:
    route: Route
    codec: Codec
    framing: Framing
    reassembly: Reassembly
    deframer: Deframer
    last_frame: Frame

    def read(self, pieces: Iterable[Piece]) -> Iterator[Sighting]:
        for piece in pieces:
            self.last_frame = piece.frame
            yield from self._sightings(self.deframer.feed(piece.data, piece.missing))

    def finish(self) -> Iterator[Sighting]:
        yield from self.read(self.reassembly.finish())
        yield from self._sightings(self.deframer.finish())

    def _sightings(self, frames: Iterable[bytes | str]) -> Iterator[Sighting]:
        for frame in frames:
            if isinstance(frame, str):
                yield Sighting(self.last_frame, self.route, self.codec, b"", frame)
                continue
            header, packet = frame[: self.framing.header_bytes], frame[self.framing.header_bytes :]
            if self.framing.name != "ale" or ALE_HEADER.decode(header)["TYPE"] == AleType.DATA:
                yield Sighting(self.last_frame, self.route, self.codec, packet)
            else:
                yield Sighting(self.last_frame, self.route, ALE_HEADER, header)


class CaptureReader:
    """Reads one capture. Afterwards `passed_over` counts what else was in it, and `remarks` tell what it lacks."""

    def __init__(self, ports: Mapping[int, Service]) -> None:
        self.passed_over: Counter[str] = Counter()
        self.remarks: list[str] = []
        self._ports = ports
        self._resolve = cache(Service.resolve)
        self._network = Network()
        self._streams: dict[Route, _Stream] = {}

    def read(self, frames: Iterable[Frame]) -> Iterator[Sighting]:
        for sighting in self._read_all(frames):
            yield sighting
            yield from self._carried(sighting)

    def _read_all(self, frames: Iterable[Frame]) -> Iterator[Sighting]:
        try:
            for frame in frames:
                yield from self._read_frame(frame)
        except CutShortError as error:
            self.remarks.append(str(error))
        for stream in self._streams.values():
            yield from stream.finish()
        if incomplete := len(self._network.fragments):
            self.remarks.append(f"IP datagrams that lack a fragment: {incomplete}")

    def _read_frame(self, frame: Frame) -> Iterator[Sighting]:
        if frame.link_type not in LINK_TYPES:
            self.passed_over[f"link type {frame.link_type}, which cannot be read"] += 1
            return
        if (segment := self._network.segment(frame)) is None:
            return
        route = Route(segment.transport, segment.source, segment.destination)
        # As in Wireshark, the lower port is taken for that of the server.
        low, high = sorted((segment.source.port, segment.destination.port))
        if (service := self._ports.get(low) or self._ports.get(high)) is None:
            self.passed_over[f"{segment.transport} port {low}"] += 1
        elif segment.sequence is None:
            yield Sighting(frame, route, self._resolve(service)[0], segment.payload)
        else:
            yield from self._read_segment(frame, route, service, segment, segment.sequence + segment.opens)

    def _read_segment(
        self, frame: Frame, route: Route, service: Service, segment: Segment, sequence: int
    ) -> Iterator[Sighting]:
        opposite = self._streams.get(Route(route.transport, route.destination, route.source))
        if opposite and segment.acknowledged is not None:
            yield from opposite.read(opposite.reassembly.acknowledge(segment.acknowledged))
        stream = self._streams.get(route)
        if stream and segment.opens and sequence != stream.reassembly.first_sequence:
            yield from stream.finish()  # a new connection between the same ports
            stream = None
        if stream is None:
            codec, framing = self._resolve(service)
            reassembly = Reassembly(sequence, from_start=segment.opens)
            deframer = Deframer(
                framing, lambda data: decodes(codec, data[framing.header_bytes :]), from_start=segment.opens
            )
            stream = self._streams[route] = _Stream(route, codec, framing, reassembly, deframer, frame)
        yield from stream.read(stream.reassembly.add(frame, sequence, segment.payload))

    def _carried(self, sighting: Sighting) -> Iterator[Sighting]:
        if sighting.codec.kind in CARRIED:
            key, service = CARRIED[sighting.codec.kind]
            with suppress(PacketError, KeyError):  # a broken envelope has been reported; not all carry a packet
                data = bytes.fromhex(sighting.codec.decode(sighting.data)[key])
                yield sighting._replace(codec=self._resolve(service)[0], data=data)
