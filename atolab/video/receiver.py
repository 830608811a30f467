"""The centre's end of a stream: SRTP datagrams in, pictures and feedback out. No I/O.

A picture is shown only if it and all that it builds on came whole. Concealment could paint over an obstacle.
"""

from io import BytesIO
from typing import NamedTuple

import av

from atolab.video import rtp
from atolab.video.codec import Decoder
from atolab.video.reordering import ReorderBuffer
from atolab.video.settings import PictureLimits
from atolab.video.srtp import Protection
from atolab.video.watchdog import Judgement, Watchdog

KEYFRAME_REQUEST_INTERVAL_MS = 300


class Picture(NamedTuple):
    captured_ms: int
    units: list[bytes]
    frame: av.VideoFrame
    quantiser: float
    judgement: Judgement

    def jpeg(self) -> bytes:
        file = BytesIO()
        self.frame.to_image().save(file, "JPEG", quality=85)  # type: ignore[no-untyped-call]
        return file.getvalue()


class Receiver:
    """After each call, empty `pictures` and `feedback`, and read `judgement` and `deadline_ms`."""

    def __init__(self, key: bytes, limits: PictureLimits) -> None:
        self.pictures: list[Picture] = []
        self.feedback: list[bytes] = []
        self.datagrams_refused = 0
        """Corrupted, forged or seen before."""
        self._protection = Protection(key, own_ssrc=rtp.SCREEN_SSRC, peer_ssrc=rtp.CAMERA_SSRC)
        self._buffer = ReorderBuffer()
        self._decoder = Decoder()
        self._limits = limits
        self._watchdog = Watchdog(limits)
        self._parts: list[rtp.RtpPacket] = []
        self._packets_since_picture = 0
        self._needs_keyframe = True
        self._next_request_ms = 0

    @property
    def judgement(self) -> Judgement:
        return self._watchdog.judgement

    @property
    def packets_lost(self) -> int:
        return self._buffer.lost

    @property
    def deadline_ms(self) -> int | None:
        return min(
            (ms for ms in (self._buffer.deadline_ms, self._watchdog.deadline_ms) if ms is not None), default=None
        )

    def blank(self) -> None:
        """Judge from now on as if nothing had been shown."""
        self._watchdog = Watchdog(self._limits)

    def receive(self, now_ms: int, datagram: bytes) -> None:
        try:
            self._buffer.add(now_ms, self._protection.open_packet(datagram))
        except rtp.StreamError:
            self.datagrams_refused += 1
        self.wake(now_ms)

    def wake(self, now_ms: int) -> None:
        self._watchdog.wake(now_ms)
        for packet in self._buffer.release(now_ms):
            self._take(now_ms, packet)
        if missing := self._buffer.to_ask_for(now_ms):
            self.feedback.append(self._protection.seal(rtp.Feedback(missing)))

    def _take(self, now_ms: int, packet: rtp.RtpPacket | None) -> None:
        if packet and self._parts and packet.timestamp != self._parts[0].timestamp:
            self._finish_picture(now_ms)  # RFC 6184 5.1: a decoder must not rely on the marker
        self._packets_since_picture += 1
        if packet is None:
            self._parts.clear()
            self._request_keyframe(now_ms)
            return
        self._parts.append(packet)
        if packet.ends_picture:
            self._finish_picture(now_ms)

    def _finish_picture(self, now_ms: int) -> None:
        parts, self._parts = self._parts, []
        try:
            units = self._decodable_units(parts)
            frame, quantiser = self._decoder.decode(units)
        except rtp.StreamError:
            self._request_keyframe(now_ms)
            return
        captured_ms = rtp.time_of(parts[0].timestamp, now_ms)
        self._watchdog.show(now_ms, captured_ms, quantiser, len(parts), self._packets_since_picture - len(parts))
        self._packets_since_picture, self._needs_keyframe = 0, False
        self.pictures.append(Picture(captured_ms, units, frame, quantiser, self.judgement))

    def _decodable_units(self, parts: list[rtp.RtpPacket]) -> list[bytes]:
        units = list(rtp.depacketise(part.payload for part in parts))
        if not units or (self._needs_keyframe and rtp.unit_type(units[0]) != rtp.SEQUENCE_PARAMETER_SET):
            raise rtp.StreamError("the picture builds on one that is lost")
        return units

    def _request_keyframe(self, now_ms: int) -> None:
        self._needs_keyframe = True
        if now_ms >= self._next_request_ms:
            self._next_request_ms = now_ms + KEYFRAME_REQUEST_INTERVAL_MS
            self.feedback.append(self._protection.seal(rtp.Feedback()))
