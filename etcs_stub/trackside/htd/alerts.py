"""Warnings for the signaller, which change no state. Clause numbers refer to EUG 21E087."""

from collections.abc import Sequence
from typing import Final, Literal

from etcs_stub.trackside.htd.machine import Change
from etcs_stub.trackside.htd.table import FREE, Picture
from etcs_stub.trackside.htd.timers import Timers
from etcs_stub.trackside.htd.trains import TrackedTrain
from etcs_stub.trackside.line import Spans
from etcs_stub.trackside.parameters import REPORT_CYCLE
from etcs_stub.trackside.train import Train
from rail_model.actor import Actor, Address
from rail_model.infrastructure import Direction
from rail_model.network import Network

_DRIVABILITY: Final = 0.8
"""The share of the lowest speed limit at which a train is expected to cross a radio hole (4.2.13.5.4)."""


class Alerts:
    def __init__(self, network: Network, picture: Picture, actor: Actor) -> None:
        self._network = network
        self._picture = picture
        self._htd = picture.layout.htd
        self._actor = actor
        holes = [(hole.start, hole.end, hole) for hole in network.radio_holes if hole.affects != "ato"]
        self._holes = {direction: Spans(direction, holes) for direction in Direction}
        self._timers: Timers[tuple[Literal["radio hole", "no train"], str]] = Timers()
        self._numbers: dict[Address, str | None] = {}
        self._undetected: dict[Address, tuple[str, float]] = {}
        """By train, the free TTD that it has reported on, and when to raise the alert if it still does."""

    @property
    def deadline_ms(self) -> int | None:
        return self._timers.next_ms

    def wake(self, now_ms: int) -> None:
        while expired := self._timers.pop_expired(now_ms):
            kind, name = expired[1]
            if kind == "radio hole":
                self._actor.report("htd_alert", alert="overdue-in-radio-hole", train=self._numbers[name])
            elif self._is_occupied_by_nothing(name):
                self._actor.report("htd_alert", alert="ttd-stays-occupied", ttd=name)

    def follow(self, changes: Sequence[Change]) -> None:
        layout = self._picture.layout
        for ttd in dict.fromkeys(layout.ttd_of[change.vss] for change in changes if change.rule == "#1A"):
            alert = "unconnected-train-entering" if layout.is_entry(ttd) else "unexpected-occupation"  # 4.2.3.6
            self._actor.report("htd_alert", alert=alert, ttd=ttd)
        for ttd in dict.fromkeys(layout.ttd_of[change.vss] for change in changes if change.rule == "#6A"):
            if self._is_occupied_by_nothing(ttd):  # 4.3.1.3 and 4.3.3.4
                patience_ms = round(1000 * (self._htd.release_delay + 2 * REPORT_CYCLE))
                self._timers.start(("no train", ttd), self._picture.now_ms + patience_ms)

    def hear(self, train: Train, tracked: TrackedTrain) -> None:
        self._numbers[train.address] = train.running_number
        self._watch_radio_hole(train, tracked)
        self._watch_detection(train, tracked)

    def forget(self, train: Train) -> None:
        self._timers.stop(("radio hole", train.address))
        self._numbers.pop(train.address, None)
        self._undetected.pop(train.address, None)

    def _is_occupied_by_nothing(self, ttd: str) -> bool:
        picture = self._picture
        sections = picture.layout.sections_of[ttd]
        return ttd not in picture.free_ttds and all(picture.states[vss] is FREE for vss in sections)

    def _watch_radio_hole(self, train: Train, tracked: TrackedTrain) -> None:
        """Any report that may be the last before a hole starts the timer, and the next one stops it (4.2.13.5.4)."""
        report, now_ms = tracked.report, self._picture.now_ms
        self._timers.stop(("radio hole", train.address))
        holes = self._holes[report.direction].touching(report.min_front, tracked.farthest_by(now_ms))
        if holes:
            end = max(hole.end for hole in holes)
            stretch = sorted((report.direction.sign * report.min_front, report.direction.sign * end))
            speed = min(train.top_speed, *(section.value for section in self._network.speed_profile.sections(*stretch)))
            passage = (end - report.min_front) / (_DRIVABILITY * speed) if speed else 0.0
            seconds = passage + REPORT_CYCLE + self._htd.timers.radio_hole_reconnection
            self._timers.start(("radio hole", train.address), now_ms + round(1000 * seconds))

    def _watch_detection(self, train: Train, tracked: TrackedTrain) -> None:
        """4.3.1.3, with the latency of 4.3.6.1: the train must be on the free TTD in two reports."""
        report, picture = tracked.report, self._picture
        cell = picture.layout.cell_at(report.track, report.direction, report.min_front)
        if not (report.is_surely_on(cell) and cell.section in picture.states and cell.ttd in picture.free_ttds):
            self._undetected.pop(train.address, None)
            return
        ttd, due_ms = self._undetected.get(train.address, ("", 0))
        if ttd != cell.ttd:
            self._undetected[train.address] = cell.ttd, picture.now_ms + 1000 * self._htd.detection_delay
        elif report.time_ms > due_ms:
            self._undetected[train.address] = ttd, float("inf")
            self._actor.report("htd_alert", alert="ttd-misses-train", ttd=ttd, train=train.running_number)
