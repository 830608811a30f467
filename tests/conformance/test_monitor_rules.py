"""Each rule of the monitor fires on made-up traffic that breaks it, and stays silent on the nearest that does not."""

from pathlib import Path

import pytest

from atolab.conformance.monitor.findings import Excuse, Vantage
from atolab.conformance.monitor.rules import Rule
from atolab.conformance.monitor.watching import watch
from atolab.conformance.observations import Observation
from protocol import ss126
from protocol.common import AtoState
from protocol.ss130 import Mode

OB, TS, ETCS, TRAIN = "ato-ob/12", "ato-ts/1.1", "etcs-ob/12", "train/12"
DAY = 5848
START_MS = 1000 * ss126.time_from_wire(DAY, 0)
TRACE, CAPTURE = Vantage(250, is_complete=True), Vantage(250, is_complete=False)


def packet(time_s, name, *, sender=None, **body):
    """Its counter is its time in tenths of a second."""
    number = ss126.PacketNumber[name.upper().replace("-", "_")]
    sender = sender or (OB if number in ss126.SENT_BY_TRAIN else TS)
    header = {"NID_PACKET_ATO": number, "NID_OPERATIONAL": 0x12FFFFFF, "NID_ENGINE": 1, "lost": False}
    stamp = {"T_Timestamp_Date": DAY, "T_Timestamp_Seconds": int(time_s), "N_Packet_Counter": round(10 * time_s)}
    value = {**header, **stamp, **body}
    receiver, data = OB if sender == TS else TS, repr(value | {"lost": None}).encode()
    return Observation(round(1000 * time_s), f"ss126/{name}", "12", value, sender, receiver, data)


def reference(kind, time_s):
    prefix = f"{kind}_Reference"
    stamp = (DAY, int(time_s), round(10 * time_s))
    keys = (f"T_{prefix}_Timestamp_Date", f"T_{prefix}_Timestamp_Seconds", f"N_{prefix}_Packet_Counter")
    return dict(zip(keys, stamp, strict=True))


def call(time_s, **body):
    return packet(time_s, "handshake-request", versions=[{"M_ATO_Version": 257}], **body)


def accept(time_s, version=257, **body):
    return packet(time_s, "handshake-acknowledgement", M_ATO_Version=version, T_Timeout_ATOTS_Response=10, **body)


def reject(time_s, reason, **body):
    return packet(time_s, "handshake-reject", Q_Reject_Reason=reason, **body)


def report(time_s, state=3, **body):
    return packet(time_s, "status-report", M_ATO_State=state, **body)


def answer(time_s, report_s, **body):
    return packet(time_s, "status-report-acknowledgement", **reference("STR", report_s), **body)


def ask(time_s, **body):
    return packet(time_s, "journey-profile-request", **body)


def journey(time_s, status=1, ids=(1,), points=(0,), **body):
    segments = [{"NID_C": 1, "NID_SP": n, "timing_points": [{"Q_TP_Information": p} for p in points]} for n in ids]
    return packet(time_s, "journey-profile", Q_JP_Status=status, segments=segments, **body)


def confirm(time_s, journey_s):
    return packet(time_s, "journey-profile-acknowledgement", **reference("JP", journey_s))


def segments(time_s, name, *ids, status=1):
    return packet(time_s, name, segments=[{"NID_C": 1, "NID_SP": n, "Q_SP_Status": status} for n in ids])


def garbage(time_s, kind):
    return Observation(1000 * time_s, "undecodable", "12", {"kind": kind, "error": "spare", "lost": False}, OB, TS)


def later(time_s):
    """The record goes on."""
    return Observation(1000 * time_s, "train/motion", "12", {}, TRAIN)


USUAL = {"state": "AV", "effort": 0, "mode": "AD", "conditions": 1, "doors": 0b1011, "lever": 0, "presses": 0}
USUAL |= {"requests": 1, "etcs": True, "on": True, "clock": 0}


def onboard(*phases):
    """Each phase is a number of seconds, and what differs from the phase before."""
    record, time_ms, now = [], 0, dict(USUAL)
    for seconds, changes in phases:
        now |= changes
        from_etcs = [
            ("ss130/dynamic", ETCS, {"M_MODE": Mode[now["mode"]], "Q_APPCOND": now["conditions"]}),
            ("ss130/driver-inputs", ETCS, {"N_ATOENGAGE_SELECTION": now["presses"]}),
        ]
        from_ato = [
            ("ss130/status", OB, {"Q_AD_MODE_REQUEST": now["requests"]}),
            ("ss139/command", OB, {"M_ATO_State": AtoState[now["state"]], "Q_ATO_SupTB": now["effort"]}),
        ]
        status = {"Q_RST_DoorStat": now["doors"], "M_RST_TBLpos": now["lever"], "Q_RST_SupTB": 0}
        for _ in range(round(5 * seconds)):
            time_ms += 200
            for name, sender, value in [
                ("ss139/fast-status", TRAIN, status),
                *from_etcs * now["etcs"],
                *from_ato * now["on"],
            ]:
                stamped = {**value, "T_TIMESTAMP": time_ms + now["clock"], "lost": False}
                record.append(Observation(time_ms, name, "12", stamped, sender, ETCS if sender == OB else OB))
    return record


OPEN = [call(0), accept(0.5)]
ENGAGED = [(1, {"state": "RE"}), (1, {"state": "EG", "presses": 1})]
DISENGAGING = [*ENGAGED, (1, {"state": "DE", "effort": 2})]


def lasting(before, changes):
    """The same wrong picture for too long, and for a moment."""
    return onboard(*before, (4, changes)), onboard(*before, (1, changes))


# fmt: off
BREACHES = {
    Rule.DECODES: (OB, [garbage(1, "ss126")], [garbage(1, "etcs-message")]),
    Rule.DIRECTION: (TS, [*OPEN, report(1, sender=TS)], [*OPEN, report(1)]),
    Rule.TIMESTAMP: (TS, [*OPEN, journey(2), journey(2.5, T_Timestamp_Seconds=1)], [*OPEN, journey(2), journey(2.5)]),
    Rule.COUNTER: (
        TS, [*OPEN, journey(2), journey(3, N_Packet_Counter=20)],
        [*OPEN, journey(2), call(2.1), accept(2.5), journey(3, N_Packet_Counter=20)],
    ),
    Rule.IDENTITY: (
        TS, [*OPEN, call(2, NID_OPERATIONAL=0x13FFFFFF), journey(5)],
        [*OPEN, call(2, NID_OPERATIONAL=0x13FFFFFF), journey(2.2)],
    ),
    Rule.REFERENCE: (TS, [*OPEN, report(1), answer(1.3, 1), answer(1.4, 1)], [*OPEN, report(1), answer(1.3, 1)]),
    Rule.UTC: (OB, [call(5, T_Timestamp_Seconds=3605)], [call(5.9, T_Timestamp_Seconds=4)]),
    Rule.HANDSHAKE_ANSWERED: (TS, [call(0), later(31)], [call(0, lost=True), later(31)]),
    Rule.HANDSHAKE_PAUSE: (OB, [call(0), accept(1, lost=True), call(29)], [call(0), accept(1, lost=True), call(30)]),
    Rule.SESSION_FIRST: (OB, [call(0), accept(0.5, lost=True), ask(1)], [*OPEN, ask(1)]),
    Rule.COMMON_VERSION: (TS, [call(0), accept(0.5, 513)], [call(0), accept(0.5, 256)]),
    Rule.INCOMPATIBLE_IS_FINAL: (
        OB, [call(0), reject(0.5, 0), call(40)], [call(0), reject(0.5, 0), call(40, NID_OPERATIONAL=0x13FFFFFF)]
    ),
    Rule.HANDOVER_ACCEPTED: (TS, [call(0, Q_Handover=1), reject(0.5, 1)], [call(0, Q_Handover=1), reject(0.5, 0)]),
    Rule.TIMEOUT_ENDS_SESSION: (
        OB, [*OPEN, ask(1), journey(1.3, lost=True), report(13)], [*OPEN, ask(1), journey(1.3, lost=True), report(11)]
    ),
    Rule.ONE_REPORT_AT_A_TIME: (
        OB, [*OPEN, report(1), answer(1.3, 1, lost=True), report(6)], [*OPEN, report(1), answer(1.3, 1), report(6)]
    ),
    Rule.TERMINATES_ON_REQUEST: (
        OB, [*OPEN, packet(1, "session-termination-request"), report(12)],
        [*OPEN, packet(1, "session-termination-request"), packet(9, "session-termination"), call(12)],
    ),
    Rule.JOURNEY_ANSWERED: (TS, [*OPEN, ask(1), call(10.9)], [*OPEN, ask(1), call(5)]),
    Rule.JOURNEY_HAS_POINT: (TS, [*OPEN, journey(1, points=())], [*OPEN, journey(1, status=2, ids=())]),
    Rule.SEGMENT_ONCE: (TS, [*OPEN, journey(1, ids=(1, 2, 1))], [*OPEN, journey(1, ids=(1, 2))]),
    Rule.SEGMENTS_EXIST: (
        TS, [*OPEN, journey(1), segments(2, "segment-profile", 1, status=0)],
        [*OPEN, journey(1), segments(2, "segment-profile", 9, status=0)],
    ),
    Rule.WAITS_WHEN_UNAVAILABLE: (
        OB, [*OPEN, journey(1, status=2), ask(5)], [*OPEN, journey(1, status=2), journey(2, status=3), ask(5)]
    ),
    Rule.UPDATE_ACKNOWLEDGED: (
        OB, [*OPEN, journey(1, status=4), report(12)], [*OPEN, journey(1, status=4), confirm(2, 1), report(12)]
    ),
    Rule.NO_REQUEST_AFTER_END: (
        OB, [*OPEN, journey(1, points=(0, 1)), ask(5)], [*OPEN, journey(1, points=(0, 1)), ask(1.2)]
    ),
    Rule.SEGMENTS_ANSWERED: (
        TS, [*OPEN, segments(1, "segment-profile-request", 1, 2), segments(2, "segment-profile", 1), later(12)],
        [*OPEN, segments(1, "segment-profile-request", 1, 2), segments(2, "segment-profile", 2, 1), later(12)],
    ),
    Rule.REPORT_ACKNOWLEDGED: (TS, [*OPEN, report(1), later(12)], [*OPEN, report(1, lost=True), later(12)]),
    Rule.ONBOARD_DECODES: (OB, [garbage(1, "ss130")], onboard((1, {}))),
    Rule.ONBOARD_TIMESTAMP: (
        OB, onboard((1, {"etcs": False}), (1, {"clock": -900})),
        onboard((1, {"clock": 2**32 - 1100}), (1, {"clock": -1100}))
    ),
    Rule.FAILS_WITHOUT_ETCS: (OB, *lasting([(1, {})], {"etcs": False})),
    Rule.NEEDS_ETCS_CONDITIONS: (OB, *lasting([(1, {})], {"conditions": 0})),
    Rule.NEEDS_CLOSED_DOORS: (OB, *lasting([], {"state": "RE", "doors": 0b0011})),
    Rule.RECOVERS_IN_TIME: (
        OB, onboard(*DISENGAGING, (6, {}), (1, {"state": "EG"})), onboard(*DISENGAGING, (4, {}), (1, {"state": "EG"}))
    ),
    Rule.BRAKES_WHEN_DISENGAGING: (OB, onboard(*DISENGAGING, (7, {"effort": 0})), onboard(*DISENGAGING, (7, {}))),
    Rule.NEEDS_POWER_CYCLE: (
        OB, onboard((1, {"state": "FA"}), (1, {"state": "NA"})),
        onboard((1, {"state": "FA"}), (1, {"on": False}), (1, {"on": True, "state": "CO"})),
    ),
    Rule.ENGAGED_BY_DRIVER: (
        OB, onboard(*ENGAGED, (1, {"state": "RE"}), (1, {"state": "EG"})),
        onboard(*ENGAGED, (1, {"state": "RE"}), (1, {"state": "EG", "presses": 2})),
    ),
    Rule.YIELDS_TO_LEVER: (OB, *lasting(ENGAGED, {"lever": 2})),
    Rule.DRIVES_ONLY_IN_AD: (OB, *lasting(ENGAGED, {"mode": "FS"})),
    Rule.TRACTION_ONLY_ENGAGED: (OB, *lasting(DISENGAGING, {"effort": 1})),
    Rule.REQUESTS_AD: (OB, *lasting(ENGAGED, {"requests": 0})),
    Rule.REQUESTS_AD_AFRESH: (
        OB, onboard((3, {"requests": 0}), (1, {"requests": 1})),
        onboard((3, {"requests": 0, "mode": "FS"}), (1, {"requests": 1}))
    ),
}
# fmt: on


def breaches(record, vantage=TRACE):
    ordered = sorted(record, key=lambda seen: seen.time_ms)
    return [(breach.rule, breach.party) for breach in watch(ordered, vantage, START_MS).breaches]


@pytest.mark.parametrize("rule", Rule, ids=lambda rule: rule.name.lower())
def test_each_rule_can_fire_and_can_stay_silent(rule):
    party, breaking, keeping = BREACHES[rule]
    assert breaches(breaking) == [(rule, party)]
    assert breaches(keeping) == []


def test_the_manual_lists_every_rule():
    manual = (Path(__file__).parents[2] / "docs" / "monitor.md").read_text(encoding="utf-8")
    assert "\n".join(f"| {rule.clause} | {rule.says}{' †' * rule.transit_could_explain} |" for rule in Rule) in manual


@pytest.mark.parametrize("flaw", [{"NID_ENGINE": 2}, {"N_Packet_Counter": 10}, {"T_Timestamp_Date": DAY - 1}])
def test_an_invalid_packet_is_owed_nothing_and_must_not_be_acknowledged(flaw):
    excused = TRACE._replace(excuses=[Excuse(TS, 2000, 2000)])
    record = [*OPEN, journey(1), update := journey(2, status=3, **flaw)]
    assert breaches([*record, report(14)], excused) == []
    stamp = {f"{key[:2]}JP_Reference_{key[2:]}": value for key, value in update.value.items() if key[1] == "_"}
    assert breaches([*record, packet(3, "journey-profile-acknowledgement", **stamp)], excused) == [(Rule.REFERENCE, OB)]


def test_a_train_that_is_switched_off_owes_nothing():
    update = [*OPEN, journey(1, status=3)]
    assert breaches([*update, *onboard((12, {}))]) == [(Rule.UPDATE_ACKNOWLEDGED, OB)]
    assert (
        breaches(
            [*update, *onboard((1, {}), (5, {"on": False}), (1, {"on": True, "state": "CO"}), (6, {"state": "NA"}))]
        )
        == []
    )
    assert breaches([*update, later(60)]) == []


def test_status_reports_alone_show_a_way_out_of_failure():
    record = [*OPEN, report(1, AtoState.FA), answer(1.3, 1), report(2, AtoState.AV)]
    assert breaches(record) == [(Rule.NEEDS_POWER_CYCLE, OB)]


def test_a_capture_may_begin_in_the_middle_of_a_session():
    record = [answer(0.3, 0), report(5), answer(5.3, 5)]
    assert breaches(record, CAPTURE) == []
    assert (Rule.SESSION_FIRST, OB) in breaches(record)


def test_a_packet_that_comes_twice_breaks_only_the_rule_of_the_counter():
    record = [call(0), call(0), accept(0.5), report(1), report(1), answer(1.3, 1), report(5), answer(5.3, 5)]
    assert breaches(record) == [(Rule.COUNTER, OB)]
    assert breaches(record, CAPTURE) == []


def test_in_a_capture_only_repeated_silence_convinces():
    def unanswered(*times_s):
        return [seen for time_s in times_s for seen in (call(time_s), accept(time_s + 0.5), report(time_s + 1))]

    findings = watch([*unanswered(0, 12), later(24)], CAPTURE)
    assert (findings.breaches, findings.doubtful[Rule.REPORT_ACKNOWLEDGED]) == ([], 2)
    assert breaches([*unanswered(0, 12, 24), later(36)], CAPTURE) == [(Rule.REPORT_ACKNOWLEDGED, TS)]
    assert breaches([*unanswered(0, 12, 24, 36), answer(25.3, 25), later(48)], CAPTURE) == []
