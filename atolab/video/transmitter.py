"""The train's end of a stream: pictures in, SRTP datagrams out. No I/O."""

from collections import OrderedDict
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import av

from atolab.video import rtp
from atolab.video.codec import Encoder
from atolab.video.srtp import Protection
from rail_model.messages.video import CameraSettings

KEPT_MS = 600
"""An older packet is not worth sending again."""
MOST_REPEATS = 2
LEAST_KEYFRAME_GAP_MS = 300
"""Requests that crossed a keyframe on their way do not bring another."""


class Sent(NamedTuple):
    datagrams: list[bytes]
    is_keyframe: bool


@dataclass(slots=True)
class _Kept:
    sent_ms: int
    datagram: bytes
    repeats: int = 0


class Transmitter:
    def __init__(self, key: bytes, settings: CameraSettings) -> None:
        self._protection = Protection(key, own_ssrc=rtp.CAMERA_SSRC, peer_ssrc=rtp.SCREEN_SSRC)
        self._sequence = count()
        self._kept: OrderedDict[int, _Kept] = OrderedDict()
        self._keyframe_ms = 0
        self._keyframe_wanted = False
        self.change(settings)

    def change(self, settings: CameraSettings) -> None:
        """The stream goes on under its key, with a keyframe that tells the receiver the new size."""
        self.settings = settings
        self._encoder = Encoder(settings)

    def send(self, now_ms: int, frame: av.VideoFrame) -> Sent:
        """`frame` was taken at `now_ms`, and has the size of the settings."""
        units = self._encoder.encode(frame, as_keyframe=self._keyframe_wanted)
        if is_keyframe := rtp.unit_type(units[0]) == rtp.SEQUENCE_PARAMETER_SET:
            self._keyframe_ms, self._keyframe_wanted = now_ms, False
        self._forget(now_ms)
        payloads, datagrams = list(rtp.packetise(units)), []
        for number, payload in enumerate(payloads, 1):
            sequence = next(self._sequence) % rtp.SEQUENCE_NUMBERS
            packet = rtp.RtpPacket(sequence, rtp.timestamp_of(now_ms), number == len(payloads), payload)
            datagrams.append(self._protection.seal(packet))
            self._kept[sequence] = _Kept(now_ms, datagrams[-1])
        return Sent(datagrams, is_keyframe)

    def answer(self, now_ms: int, datagram: bytes) -> list[bytes]:
        """Take the receiver's feedback, and return what is to be sent again. Raises `StreamError`."""
        missing = self._protection.open_feedback(datagram).missing
        if not missing and now_ms - self._keyframe_ms >= LEAST_KEYFRAME_GAP_MS:
            self._keyframe_wanted = True
        self._forget(now_ms)
        repeated = []
        for sequence in missing:
            if (kept := self._kept.get(sequence)) and kept.repeats < MOST_REPEATS:
                kept.repeats += 1
                repeated.append(kept.datagram)
        return repeated

    def _forget(self, now_ms: int) -> None:
        while self._kept and now_ms - next(iter(self._kept.values())).sent_ms > KEPT_MS:
            self._kept.popitem(last=False)
