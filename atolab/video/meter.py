"""The bench's instrument. It sees both ends of a stream, as no receiver can, and has no say in what they do."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import av

from atolab.video import quality
from atolab.video.receiver import Picture
from atolab.video.reordering import PATIENCE_MS
from atolab.video.watchdog import Judgement
from rail_model.messages.gateway import CabView
from rail_model.messages.video import CameraSettings, PictureState


class Exposure(NamedTuple):
    """The truth about one picture, which goes round the link."""

    captured_ms: int
    settings: CameraSettings
    source: av.VideoFrame
    view: CabView | None
    is_keyframe: bool
    packets: int
    bytes_sent: int


class Showing(NamedTuple):
    time_ms: int
    judgement: Judgement
    quantiser: float
    squared_error: float | None
    """This and the next are None if the picture came so late that its source was gone."""
    ssim: float | None
    units: list[bytes]


@dataclass(slots=True)
class FrameRecord:
    captured_ms: int
    is_keyframe: bool
    packets: int
    bytes_sent: int
    shown: Showing | None = None


@dataclass
class Turn:
    """A stretch of the stream with one camera."""

    settings: CameraSettings
    frames: list[FrameRecord] = field(default_factory=list)
    last_shown: av.VideoFrame | None = None

    @property
    def share_taken(self) -> float:
        """Of the pictures that were due between its first and its last."""
        seconds = (self.frames[-1].captured_ms - self.frames[0].captured_ms) / 1000
        return len(self.frames) / (1 + seconds * self.settings.frames_per_s)


class Summary(NamedTuple):
    camera: str
    frames_sent: int
    frames_shown: int
    frame_loss: float
    frames_shown_per_s: float
    kbit_per_s: float
    """SRTP datagrams as first sent."""
    latency_mean_ms: float | None
    latency_p95_ms: int | None
    latency_max_ms: int | None
    longest_gap_ms: int | None
    psnr_db: float | None
    ssim: float | None
    before_first_picture_s: float
    degraded_s: float
    frozen_s: float


class Meter:
    """With a `clock`, a picture counts as shown when its decoding is done, and not when its last packet came."""

    def __init__(self) -> None:
        self.turns: list[Turn] = []
        self.judgements: list[tuple[int, Judgement]] = []
        self.clock: Callable[[], int] | None = None
        self._unshown: dict[int, tuple[Turn, FrameRecord]] = {}
        self._latency_ms = 0
        self._is_stopped = True

    def sent(self, exposure: Exposure) -> None:
        if self._is_stopped or self.turns[-1].settings != exposure.settings:
            self._is_stopped = False
            self.turns.append(Turn(exposure.settings))
        record = FrameRecord(exposure.captured_ms, exposure.is_keyframe, exposure.packets, exposure.bytes_sent)
        self.turns[-1].frames.append(record)
        self._unshown[exposure.captured_ms] = self.turns[-1], record

    def shown(self, now_ms: int, picture: Picture, source: av.VideoFrame | None) -> None:
        if picture.captured_ms not in self._unshown:
            return
        shown_ms = self.clock() if self.clock else now_ms
        turn, record = self._unshown.pop(picture.captured_ms)
        error = quality.squared_error(source, picture.frame) if source else None
        ssim = quality.ssim(source, picture.frame) if source else None
        record.shown = Showing(shown_ms, picture.judgement, picture.quantiser, error, ssim, picture.units)
        turn.last_shown, self._latency_ms = picture.frame, shown_ms - picture.captured_ms

    def stop(self, now_ms: int) -> None:
        """Forget the last pictures if they may still be on their way, since they are neither shown nor lost."""
        self._is_stopped = True
        while self.turns:
            frames = self.turns[-1].frames
            if frames[-1].shown or now_ms - frames[-1].captured_ms > self._latency_ms + PATIENCE_MS:
                return
            self._unshown.pop(frames.pop().captured_ms, None)
            if not frames:
                self.turns.pop()

    def summaries(self) -> list[Summary]:
        return [self._summary(turn) for turn in self.turns]

    def _summary(self, turn: Turn) -> Summary:
        frames = turn.frames
        span_ms = frames[0].captured_ms, frames[-1].captured_ms + 1000 / turn.settings.frames_per_s
        duration_ms = span_ms[1] - span_ms[0]
        shown = [frame.shown for frame in frames if frame.shown]
        latencies = sorted(frame.shown.time_ms - frame.captured_ms for frame in frames if frame.shown)
        errors = [showing.squared_error for showing in shown if showing.squared_error is not None]
        likenesses = [showing.ssim for showing in shown if showing.ssim is not None]
        return Summary(
            camera=turn.settings.name,
            frames_sent=len(frames),
            frames_shown=len(shown),
            frame_loss=round(1 - len(shown) / len(frames), 4),
            frames_shown_per_s=round(1000 * len(shown) / duration_ms, 1),
            kbit_per_s=round(8 * sum(frame.bytes_sent for frame in frames) / duration_ms, 1),
            latency_mean_ms=round(fmean(latencies), 1) if shown else None,
            latency_p95_ms=latencies[math.ceil(0.95 * len(shown)) - 1] if shown else None,
            latency_max_ms=max(latencies, default=None),
            longest_gap_ms=max((after.time_ms - before.time_ms for before, after in pairwise(shown)), default=None),
            psnr_db=round(quality.psnr_db(fmean(errors)), 2) if errors else None,
            ssim=round(fmean(likenesses), 4) if likenesses else None,
            before_first_picture_s=self._seconds_in(PictureState.NONE, *span_ms),
            degraded_s=self._seconds_in(PictureState.DEGRADED, *span_ms),
            frozen_s=self._seconds_in(PictureState.FROZEN, *span_ms),
        )

    def _seconds_in(self, state: PictureState, start_ms: float, end_ms: float) -> float:
        ends = [*(time_ms for time_ms, _ in self.judgements[1:]), end_ms]
        overlaps = (
            min(until_ms, end_ms) - max(since_ms, start_ms)
            for (since_ms, judgement), until_ms in zip(self.judgements, ends, strict=True)
            if judgement.state is state
        )
        return round(sum(max(overlap, 0) for overlap in overlaps) / 1000, 3)
