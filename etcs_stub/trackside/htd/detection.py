"""The VSS machine in the RBC: it hears the radio and the TTD, and tells the interlocking which sections are free."""

from typing import Final

from etcs_stub.trackside.htd.alerts import Alerts
from etcs_stub.trackside.htd.layout import Layout
from etcs_stub.trackside.htd.machine import VssMachine
from etcs_stub.trackside.htd.table import FREE, UNKNOWN
from etcs_stub.trackside.htd.trains import NO_GRANT, Grant, Integrity, Report
from etcs_stub.trackside.interlocking import Interlocking
from etcs_stub.trackside.link import TICK_MS, later_by
from etcs_stub.trackside.location import Location
from etcs_stub.trackside.train import Train
from protocol import Value, etcs
from protocol.etcs import Message, Mode
from rail_model.actor import Actor, Address
from rail_model.htd import Htd
from rail_model.messages.trackside import RestartDetection, SectionDetected
from rail_model.signalling import SignallingPlan

_BY_DEVICE, _BY_DRIVER, _LOST = 1, 2, 3  # Q_INTEGRITY
_CLOCK_DRIFT: Final = 1e-3
"""By how much a train's clock may run slow (SUBSET-041 5.3.2.1)."""


class HybridDetection:
    """It reports through `actor`."""

    def __init__(self, plan: SignallingPlan, htd: Htd, interlocking: Interlocking, actor: Actor) -> None:
        self._layout = Layout(plan, htd)
        self._interlocking = interlocking
        self._actor = actor
        self.machine = VssMachine(self._layout)
        self._alerts = Alerts(plan.network, self.machine.picture, actor)
        self._clocks: dict[Address, tuple[int, int]] = {}
        """By train, its last time stamp and the latest time at which that can have been taken."""
        interlocking.presumed.update(plan.vss)
        interlocking.under_detection.update(plan.vss)

    @property
    def deadline_ms(self) -> int | None:
        deadlines = (self.machine.deadline_ms, self._alerts.deadline_ms)
        return min((due_ms for due_ms in deadlines if due_ms is not None), default=None)

    def knows(self, message: SectionDetected | RestartDetection) -> bool:
        return isinstance(message, RestartDetection) or message.section in self._layout.sections_of

    def wake(self, now_ms: int) -> None:
        self.machine.advance(now_ms)
        self._publish()
        self._alerts.wake(now_ms)

    def take(self, now_ms: int, message: SectionDetected | RestartDetection) -> None:
        if isinstance(message, RestartDetection):
            self.machine.restart(now_ms)
        else:
            self._detect(now_ms, message.section, message.occupied)
        self._publish()

    def hear(self, now_ms: int, train: Train, message: Value) -> None:
        """Take a message that the RBC has accepted and read."""
        number, location = message["NID_MESSAGE"], train.location
        packet = next((packet for packet in message.get("packets", ()) if "Q_INTEGRITY" in packet), None)
        if number == Message.SOM_POSITION_REPORT:  # anything may have been done to the train since its last report
            self._forget(now_ms, train)
        has_ended_mission = train.leaving and train.length is None
        is_heard = train.in_session and (number == Message.END_OF_MISSION or not has_ended_mission)
        if packet and location and location.certain and is_heard:
            self._locate(now_ms, train, location, packet, message["T_TRAIN"])
        if number == Message.END_OF_MISSION:
            self._forget(now_ms, train)
        elif not train.in_session:
            self.machine.disconnect(now_ms, train.address)
        self._publish()

    def follow_authority(self, now_ms: int, train: Train, on_trial: str | None) -> None:
        """To be called whenever the authority of a train may have changed."""
        grant = NO_GRANT
        if authority := train.authority:
            end, on_sight_until = authority.limit.end, authority.on_sight_until
            grant = Grant(dict(authority.sections), tuple(authority.tracks), end, on_sight_until, on_trial)
        if (tracked := self.machine.trains.get(train.address)) and grant != tracked.grant:
            self.machine.grant(now_ms, train.address, grant)
            self._publish()

    def _detect(self, now_ms: int, ttd: str, occupied: bool) -> None:
        sections = self._layout.sections_of[ttd]
        self.machine.detect(now_ms, ttd, occupied)
        if sections[0] not in self._layout.vss:
            self._interlocking.detect_section(sections[0], occupied)
        else:
            self._interlocking.detect_ttd(sections, occupied)

    def _locate(self, now_ms: int, train: Train, location: Location, packet: Value, stamp: int) -> None:
        integrity, confirmed_rear = self._integrity(train, location, packet)
        tracked = self.machine.trains.get(train.address)
        length_before = tracked.report.length if tracked else None
        report = Report(
            time_ms=min(location.time_ms, self._time_of(now_ms, train.address, stamp)),
            direction=location.direction,
            track=location.track,
            tracks=location.tracks,
            front=location.front,
            min_front=location.min_front,
            max_front=location.max_front,
            speed=location.speed,
            length=train.length or length_before,  # an end of mission has deleted the train data
            integrity=integrity,
            confirmed_rear=confirmed_rear,
        )
        self.machine.hear(now_ms, train.address, report)
        self._alerts.hear(train, self.machine.trains[train.address])

    def _forget(self, now_ms: int, train: Train) -> None:
        self.machine.forget(now_ms, train.address)
        self._clocks.pop(train.address, None)
        self._alerts.forget(train)

    def _integrity(self, train: Train, location: Location, packet: Value) -> tuple[Integrity, float]:
        """With the confirmed rear end, which counts only if integrity is confirmed."""
        status = packet["Q_INTEGRITY"]
        is_trusted = status == _BY_DEVICE or (status == _BY_DRIVER and self._layout.htd.trust_driver)
        if status == _LOST:
            return Integrity.LOST, location.front
        if not is_trusted or train.length is None or train.mode in (Mode.SL, Mode.NL):  # 3.3.3.5
            return Integrity.NO_INFORMATION, location.front
        confirmed_length = etcs.to_si("L_TRAININT", packet["L_TRAININT"])
        if confirmed_length < train.length:  # ours, against 7.4.1.1: it was split, and its new train data are late
            return Integrity.LOST, location.front
        return Integrity.CONFIRMED, location.front - confirmed_length

    def _time_of(self, now_ms: int, train: Address, stamp: int) -> int:
        """The quickest message so far sets the train's clock against ours, so a slow one is seen to be old."""
        time_ms = now_ms
        if train in self._clocks:
            last_stamp, last_ms = self._clocks[train]
            if (ticks := later_by(stamp, last_stamp)) >= 0:
                time_ms = min(now_ms, last_ms + round(ticks * TICK_MS * (1 + _CLOCK_DRIFT)))
        self._clocks[train] = stamp, time_ms
        return time_ms

    def _publish(self) -> None:
        """The interlocking sees a train in every VSS that it has entered, however briefly, before any is freed."""
        machine, interlocking = self.machine, self._interlocking
        states, changes = machine.picture.states, machine.changes
        entered = [section for section in machine.locations.entered if section in states]
        machine.locations.entered.clear()
        for vss, before, after, rule, run in changes:
            self._actor.report("vss", vss=vss, state=after.value, before=before.value, rule=rule, run=run)
        for vss in entered:
            interlocking.detect_section(vss, True)
        for vss in dict.fromkeys((*entered, *(change.vss for change in changes))):
            occupied, presumed = states[vss] is not FREE, states[vss] is UNKNOWN
            if (occupied, presumed) != (interlocking.occupied[vss], vss in interlocking.presumed):
                interlocking.detect_section(vss, occupied, presumed=presumed)
        self._alerts.follow(changes)
        changes.clear()
