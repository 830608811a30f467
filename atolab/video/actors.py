"""The camera on a train and the screen at the remote centre, as actors. See `rail_model.messages.video`."""

import math
import sys
from collections import OrderedDict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Self

import av
import numpy as np
from av.video.reformatter import VideoReformatter

from atolab.video.codec import PIXEL_FORMAT
from atolab.video.footage import Footage, LiveView
from atolab.video.logs import write_logs
from atolab.video.meter import Exposure, Meter
from atolab.video.receiver import Picture, Receiver
from atolab.video.rtp import StreamError
from atolab.video.settings import PictureLimits
from atolab.video.transmitter import Transmitter
from atolab.video.watchdog import Judgement
from rail_model.actor import Actor, Address, Interface, Packet, RemoteAddresses
from rail_model.messages.gateway import CabView
from rail_model.messages.video import CameraSettings, ChangeCamera, PictureStatus, StartVideo, StopVideo

REPORT_INTERVAL_MS = 1000
TRUTH_KEPT_MS = 10_000


class _StreamEnd(Actor):
    """An order that repeats the latest key resumes its stream. An older key would repeat the cipher's key stream."""

    def __init__(self, address: Address, peer: Address) -> None:
        super().__init__(address)
        self.peer = peer
        self.is_on = False
        self._keys: list[bytes] = []

    def _admits(self, key: bytes) -> bool:
        if key in self._keys[:-1]:
            self.report("video_key_refused")
            return False
        return True

    def _is_new(self, key: bytes) -> bool:
        if is_new := key not in self._keys:
            self._keys.append(key)
        return is_new

    def _transmit(self, datagrams: list[bytes]) -> None:
        for datagram in datagrams:
            self.send(self.peer, Packet(Interface.VIDEO, datagram))


class CabCamera(_StreamEnd):
    """Without other `footage` it films the vehicle's `CabView`."""

    _transmitter: Transmitter

    def __init__(self, train: str, footage: Footage | None = None) -> None:
        addresses = RemoteAddresses.of(train)
        super().__init__(addresses.camera, addresses.screen)
        self._live_view = LiveView()
        self._footage = footage or self._live_view
        self._scaler = VideoReformatter()
        self._since_ms = 0
        self._last_shot_ms = -1

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        match payload:
            case CabView():
                self._live_view.view = payload
            case StartVideo(key, settings) if self._admits(key):
                if self._is_new(key):
                    self._transmitter, self.is_on = Transmitter(key, settings), False
                if not self.is_on or settings != self._transmitter.settings:
                    self._film(now_ms, settings, "video_started")
            case ChangeCamera(settings) if self.is_on and settings != self._transmitter.settings:
                self._film(now_ms, settings, "camera_changed")
            case StopVideo() if self.is_on:
                self.is_on, self.deadline_ms = False, None
                self.report("video_stopped")
            case Packet(data=datagram) if self.is_on:
                with suppress(StreamError):  # the screen asks again
                    self._transmit(self._transmitter.answer(now_ms, datagram))

    def wake(self, now_ms: int) -> None:
        settings, elapsed_ms = self._transmitter.settings, now_ms - self._since_ms
        # A camera that is woken late leaves pictures out, and does not fall behind.
        next_picture = elapsed_ms * settings.frames_per_s // 1000 + 1
        self.deadline_ms = self._since_ms + math.ceil(1000 * next_picture / settings.frames_per_s)
        if now_ms == self._last_shot_ms or (shot := self._footage.shoot(now_ms, elapsed_ms, settings)) is None:
            return
        self._last_shot_ms = now_ms
        source = self._scaler.reformat(
            av.VideoFrame.from_ndarray(np.asarray(shot.image), "rgb24"),
            settings.width,
            settings.height,
            PIXEL_FORMAT,
            interpolation="AREA",
            threads=1,
        )
        datagrams, is_keyframe = self._transmitter.send(now_ms, source)
        size = sum(map(len, datagrams))
        self.send(self.peer, Exposure(now_ms, settings, source, shot.view, is_keyframe, len(datagrams), size))
        self._transmit(datagrams)

    def _film(self, now_ms: int, settings: CameraSettings, event: str) -> None:
        self._transmitter.change(settings)
        self.is_on, self._since_ms, self.deadline_ms = True, now_ms, now_ms
        self.report(event, **settings.model_dump())


class Screen(_StreamEnd):
    """It judges from the datagrams alone. An `Exposure` serves only the meter and `PictureStatus.view`."""

    _receiver: Receiver

    def __init__(
        self, train: str, watcher: Address, *, measure: bool = False, limits: PictureLimits | None = None
    ) -> None:
        addresses = RemoteAddresses.of(train)
        super().__init__(addresses.screen, addresses.camera)
        self.meter = Meter() if measure else None
        self._watcher = watcher
        self._limits = limits or PictureLimits()
        self._exposures: OrderedDict[int, Exposure] = OrderedDict()
        self._picture: Picture | None = None
        self._view: CabView | None = None
        self._told: Judgement | None = None
        self._second = _Second(0, 0, 0)
        self._turns_reported = 0

    def jpeg(self) -> bytes | None:
        """What the screen shows, if anything."""
        return self._picture.jpeg() if self._picture else None

    def write_logs(self, folder: Path) -> None:
        if self.meter is None:
            raise ValueError("only a screen with measure=True keeps logs")
        write_logs(self.meter, folder)

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        match payload:
            case StartVideo(key) if self._admits(key):
                if self._is_new(key):
                    self._receiver, self.is_on = Receiver(key, self._limits), False
                if not self.is_on:
                    self.is_on, self._picture, self._view, self._told = True, None, None, None
                    self._receiver.blank()
                    self._second = _Second.begin(now_ms, self._receiver)
                    self.wake(now_ms)
            case StopVideo() if self.is_on:
                self._switch_off(now_ms)
            case Exposure() if self.is_on:
                self._remember(payload)
            case Packet(data=datagram) if self.is_on:
                self._second.bytes_received += len(datagram)
                self._receiver.receive(now_ms, datagram)
                self._pass_on(now_ms)

    def wake(self, now_ms: int) -> None:
        self._receiver.wake(now_ms)
        self._pass_on(now_ms)

    def _pass_on(self, now_ms: int) -> None:
        receiver = self._receiver
        self._transmit(receiver.feedback)
        for picture in receiver.pictures:
            self._show(now_ms, picture)
        receiver.feedback.clear()
        receiver.pictures.clear()
        if receiver.judgement != self._told:
            self._tell(now_ms, receiver.judgement)
        if now_ms >= self._second.began_ms + REPORT_INTERVAL_MS:
            self.report("video_second", **self._second.figures(now_ms, receiver))
            self._second = _Second.begin(now_ms, receiver)
        self.deadline_ms = min(self._second.began_ms + REPORT_INTERVAL_MS, receiver.deadline_ms or sys.maxsize)

    def _show(self, now_ms: int, picture: Picture) -> None:
        exposure = self._exposures.pop(picture.captured_ms, None)
        self._picture, self._view = picture, exposure.view if exposure else None
        self._second.latencies_ms.append(now_ms - picture.captured_ms)
        if self.meter:
            self.meter.shown(now_ms, picture, exposure.source if exposure else None)
        self._tell(now_ms, picture.judgement)

    def _tell(self, now_ms: int, judgement: Judgement) -> None:
        captured_ms = self._picture.captured_ms if self._picture else None
        self.send(self._watcher, PictureStatus(*judgement, captured_ms, self._view))
        if judgement != self._told:
            self._told = judgement
            self.report("picture_state", state=judgement.state.value, cause=judgement.cause)
            if self.meter:
                self.meter.judgements.append((now_ms, judgement))

    def _remember(self, exposure: Exposure) -> None:
        self._exposures[exposure.captured_ms] = exposure
        while next(iter(self._exposures)) < exposure.captured_ms - TRUTH_KEPT_MS:
            self._exposures.popitem(last=False)
        if self.meter:
            self.meter.sent(exposure)

    def _switch_off(self, now_ms: int) -> None:
        self.is_on, self.deadline_ms, self._picture = False, None, None
        self._exposures.clear()
        if self.meter:
            self.meter.stop(now_ms)
            for summary in self.meter.summaries()[self._turns_reported :]:
                self.report("video_summary", **summary._asdict())
            self._turns_reported = len(self.meter.turns)


@dataclass
class _Second:
    """What the screen itself can count between two reports."""

    began_ms: int
    lost_before: int
    refused_before: int
    bytes_received: int = 0
    latencies_ms: list[int] = field(default_factory=list)

    @classmethod
    def begin(cls, now_ms: int, receiver: Receiver) -> Self:
        return cls(now_ms, receiver.packets_lost, receiver.datagrams_refused)

    def figures(self, now_ms: int, receiver: Receiver) -> dict[str, object]:
        return {
            "frames": len(self.latencies_ms),
            "kbit_per_s": round(8 * self.bytes_received / (now_ms - self.began_ms), 1),
            "latency_ms": round(fmean(self.latencies_ms)) if self.latencies_ms else None,
            "packets_lost": receiver.packets_lost - self.lost_before,
            "datagrams_refused": receiver.datagrams_refused - self.refused_before,
        }
