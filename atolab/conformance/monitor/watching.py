"""Passes each packet of a record to the session or the on-board that it belongs to."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from atolab.conformance.evidence import around, when
from atolab.conformance.monitor.findings import Breach, Findings, Vantage
from atolab.conformance.monitor.rules import Rule
from atolab.conformance.monitor.session import Session
from atolab.conformance.monitor.states import Onboard
from atolab.conformance.observations import UNDECODABLE, Observation
from atolab.conformance.results import Check
from rail_model.actor import Address

_ATO_OB = "ato-ob/"


def watch(observations: Iterable[Observation], vantage: Vantage, start_ms: int | None = None) -> Findings:
    """Hold a record to every rule. `start_ms` is its start in UTC, if it keeps the same time as the devices."""
    monitor, time_ms = _Monitor(vantage, start_ms), 0
    for seen in observations:
        monitor.take(seen)
        time_ms = seen.time_ms
    monitor.finish(time_ms)
    return monitor.findings


def as_check(breach: Breach, observations: Sequence[Observation]) -> Check:
    rule, party, time_ms, seen, packet = breach
    words = f"{seen}, from {party}" + (f" at {when(packet)}" if time_ms == packet.time_ms else "")
    nearby, role = around(observations, packet.time_ms, packet), party.partition("/")[0]
    return Check(
        f"rule {rule.clause}", rule.says, role, "fail", time_ms, f"what SUBSET-125 {rule.clause} asks", words, nearby
    )


class _Monitor:
    def __init__(self, vantage: Vantage, start_ms: int | None) -> None:
        self.findings = Findings(vantage)
        self._start_ms = start_ms
        self._sessions: dict[Address, dict[Address, Session]] = defaultdict(dict)
        """By ATO-OB, and then by ATO-TS."""
        self._onboards: dict[Address, Onboard] = {}

    def take(self, seen: Observation) -> None:
        kind = seen.value["kind"] if seen.name == UNDECODABLE else seen.name.partition("/")[0]
        if kind not in ("ss126", "ss130", "ss139"):
            return
        rule = Rule.DECODES if kind == "ss126" else Rule.ONBOARD_DECODES
        if not self.findings.judge(rule, seen.sender, seen, seen.name != UNDECODABLE, seen.value.get("error", "")):
            return
        train, peer = (seen.sender, seen.receiver) if seen.sender.startswith(_ATO_OB) else (seen.receiver, seen.sender)
        if kind == "ss126":
            self._take_radio(train, peer, seen)
        else:
            self._take_onboard(train, seen)

    def finish(self, time_ms: int) -> None:
        for sessions in self._sessions.values():
            for session in sessions.values():
                session.call_in_debts(time_ms, train_is_alive=False)

    def _take_radio(self, train: Address, trackside: Address, seen: Observation) -> None:
        sessions = self._sessions[train]
        if trackside not in sessions:
            sessions[trackside] = Session(train, trackside, self.findings, self._start_ms)
        if seen.name == "ss126/handshake-request":
            self._judge_calling(sessions.values(), seen)
        sessions[trackside].take(seen)

    def _judge_calling(self, sessions: Iterable[Session], seen: Observation) -> None:
        """10.1.3.12 concerns every ATO-TS."""
        refusals = [
            refusal
            for session in sessions
            if (refusal := session.refusal) and not session.has_crossed(seen, refusal)
            if refusal.value["NID_OPERATIONAL"] == seen.value["NID_OPERATIONAL"]
        ]
        words = f"a handshake after the rejection of {when(refusals[0])}" if refusals else ""
        self.findings.judge(Rule.INCOMPATIBLE_IS_FINAL, seen.sender, seen, not refusals, words)

    def _take_onboard(self, train: Address, seen: Observation) -> None:
        sessions = self._sessions[train].values()
        if (onboard := self._onboards.get(train)) is None:
            onboard = self._onboards[train] = Onboard(self.findings, lambda: _start_afresh(sessions))
        onboard.take(seen)
        if seen.name == "ss139/command" and onboard.is_working:
            for session in sessions:
                session.call_in_debts(seen.time_ms, train_is_alive=True)


def _start_afresh(sessions: Iterable[Session]) -> None:
    for session in sessions:
        session.train_starts_afresh()
