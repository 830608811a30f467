"""Judges the picture from what a receiver knows: its clock, the time stamps, the gaps and the decoder's quantiser."""

from collections import deque
from statistics import fmean
from typing import NamedTuple

from atolab.video.settings import PictureLimits
from rail_model.messages.video import PictureState

WINDOW_MS = 1000
CLOCK_TOLERANCE_MS = 50


class Judgement(NamedTuple):
    state: PictureState
    cause: str = ""


class _Shown(NamedTuple):
    time_ms: int
    quantiser: float
    packets: int
    packets_wasted: int


class Watchdog:
    def __init__(self, limits: PictureLimits) -> None:
        self.judgement = Judgement(PictureState.NONE, "no picture yet")
        self.deadline_ms: int | None = None
        """When the picture counts as frozen, unless another comes."""
        self._limits = limits
        self._recent: deque[_Shown] = deque()
        self._distrusted_until_ms = 0

    def show(self, now_ms: int, captured_ms: int, quantiser: float, packets: int, packets_wasted: int) -> None:
        """`packets_wasted` were lost since the picture before, or came but gave no picture."""
        self.wake(now_ms)
        if self.judgement.state is PictureState.NONE:
            packets_wasted = 0  # a screen may join a running stream
        self._recent.append(_Shown(now_ms, quantiser, packets, packets_wasted))
        while self._recent[0].time_ms <= now_ms - WINDOW_MS:
            self._recent.popleft()
        self.deadline_ms = now_ms + round(1000 * self._limits.frozen_after)
        cause = self._defect(now_ms - captured_ms)
        if cause or self.judgement.state is PictureState.FROZEN:
            self._distrusted_until_ms = now_ms + round(1000 * self._limits.good_after)
        if cause or now_ms < self._distrusted_until_ms:
            self.judgement = Judgement(PictureState.DEGRADED, cause or "recovering")
        else:
            self.judgement = Judgement(PictureState.GOOD)

    def wake(self, now_ms: int) -> None:
        if self.deadline_ms is not None and now_ms >= self.deadline_ms:
            self.judgement, self.deadline_ms = Judgement(PictureState.FROZEN, "no new picture"), None

    def _defect(self, age_ms: int) -> str:
        limits, wasted = self._limits, sum(shown.packets_wasted for shown in self._recent)
        if age_ms < -CLOCK_TOLERANCE_MS:
            return "clocks disagree"
        if age_ms > 1000 * limits.latency:
            return "late"
        if wasted > limits.loss * (wasted + sum(shown.packets for shown in self._recent)):
            return "pictures lost"
        if fmean(shown.quantiser for shown in self._recent) > limits.quantiser:
            return "blurred"
        return ""
