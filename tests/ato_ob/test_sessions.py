import pytest

from protocol import ss126
from protocol.ss126 import JourneyStatus, PacketNumber, RejectReason, StopSkipPass, TerminationReason
from protocol.ss130 import Mode
from rail_model.actor import Interface
from tests.ato_ob.peers import reference
from tests.ato_ob.profiles import COUNTRY, border, call, entry, segment, stops

pytestmark = pytest.mark.parametrize("profile", ["b1", "ktcs"])
HANDSHAKE = PacketNumber.HANDSHAKE_REQUEST


def times(trackside, number):
    return [round(packet["time"]) for packet in trackside.heard[number]]


def test_the_handshake_offers_version_1_1_and_accepts_1_0(rig):
    (request,) = rig.run(1).ts.heard[HANDSHAKE]
    assert request["versions"] == [{"M_ATO_Version": 0x0101}]
    assert rig.told("ato_session", "state", "condition") == [("CSR", 1), ("CSE", 2)]


def test_an_unanswered_handshake_is_repeated_every_30_seconds(rig):
    rig.ts.ignores = {HANDSHAKE}
    assert times(rig.run(70).ts, HANDSHAKE) == [0, 30, 60]


@pytest.mark.parametrize("by_rejection", [True, False])
def test_incompatible_versions_end_the_calls_until_the_running_number_changes(rig, by_rejection):
    rig.ts.rejection = by_rejection and {"Q_Reject_Reason": RejectReason.INCOMPATIBLE_VERSIONS}
    rig.ts.handshake["M_ATO_Version"] = 0x0200
    rig.run(40).cab_active = False
    rig.run(1).cab_active = True
    assert rig.run(40).told("ato_session", "state", "condition") == [("CSR", 1), ("CST", 6)]
    rig.running_number = "4103"
    assert len(rig.run(2).ts.heard[HANDSHAKE]) == 2


def test_it_calls_home_again_if_nobody_is_in_charge(rig):
    rig.ts.rejection = {"Q_Reject_Reason": RejectReason.TRACKSIDE_IN_CHARGE_UNKNOWN}
    rig.run(15).ts.rejection = None
    assert (times(rig.run(10).ts, HANDSHAKE), rig.state) == ([0, 10, 20], "RE")


def referral(number):
    return {"Q_Reject_Reason": RejectReason.ANOTHER_TRACKSIDE_IN_CHARGE, "NID_C": COUNTRY, "NID_ATOTS": number}


def test_it_follows_a_referral(rig):
    rig.ts.rejection, rig.next_ts.journey = referral(2), stops()
    assert rig.run(2).state == "AV"
    assert rig.told("ato_session", "trackside", "condition") == [("7.1", 1), ("7.1", 8), ("7.2", 8), ("7.2", 2)]


def test_two_tracksides_that_refer_to_each_other_cause_no_storm(rig):
    rig.ts.rejection, rig.next_ts.rejection = referral(2), referral(1)
    assert len(rig.run(25).ts.heard[HANDSHAKE]) == 3


@pytest.mark.parametrize("ignored", [PacketNumber.JOURNEY_PROFILE_REQUEST, PacketNumber.SEGMENT_PROFILE_REQUEST])
def test_an_unanswered_request_loses_the_session(rig, ignored):
    rig.ts.ignores = {ignored}
    rig.run(3.5).ts.ignores = set()
    assert rig.run(2).told("ato_session", "condition") == [1, 2, 10, 1, 2]
    assert rig.state == "AV"


def test_the_train_drives_on_through_a_lost_session_and_then_reports_only_its_latest_status(engaged):
    engaged.ts.ignores, engaged.speed = {PacketNumber.STATUS_REPORT, HANDSHAKE}, 5.0
    reports = len(engaged.ts.heard[PacketNumber.STATUS_REPORT])
    engaged.run(20).ts.ignores = set()
    assert len(engaged.ts.heard[PacketNumber.STATUS_REPORT]) == reports + 1
    assert engaged.run(20).told("ato_session", "condition") == [1, 2, 5, 14, 2]
    assert engaged.state == "EG"
    assert engaged.ts.heard[PacketNumber.STATUS_REPORT][reports + 1]["position"]["D_Sending_Position"] > 65_000
    assert engaged.ts.journey_requests == [ss126.UNDEFINED_ID]


def test_an_unfinished_journey_is_fetched_afresh_after_a_lost_session(rig):
    rig.ts.journey = stops(ends=False)
    rig.run(2).ts.ignores = {PacketNumber.STATUS_REPORT}
    rig.ts.journey[1] = entry(2, call(2, StopSkipPass.SKIP))
    rig.run(7).ts.ignores = set()
    assert rig.run(3).ts.journey_requests == [ss126.UNDEFINED_ID, 1]
    assert not rig.driving.goals[0].stop


@pytest.mark.parametrize(
    ("attribute", "value", "reason"),
    [
        ("cab_active", False, TerminationReason.CAB_CLOSED),
        ("static", {"Q_TRAIN_DATA_VALID": 0}, TerminationReason.TRAIN_DATA_INVALID),
        ("static", {"Q_OPERATIONAL_DATA_VALID": 0}, TerminationReason.TRAIN_DATA_INVALID),
        ("mode", Mode.NL, TerminationReason.NON_LEADING),
        ("mode", Mode.SH, TerminationReason.SHUNTING),
    ],
)
def test_there_is_no_session_out_of_service(rig, attribute, value, reason):
    before = getattr(rig.run(2), attribute)
    setattr(rig, attribute, value)
    assert (rig.run(3).ts.terminations, times(rig.ts, HANDSHAKE)) == ([reason], [0])
    setattr(rig, attribute, before)
    assert (rig.run(2).state, len(rig.ts.heard[HANDSHAKE])) == ("AV", 2)


def test_a_termination_request_is_obeyed_and_the_journey_kept(engaged):
    engaged.ts.send(PacketNumber.SESSION_TERMINATION_REQUEST)
    assert engaged.run(35).ts.terminations == [TerminationReason.ASKED_BY_TRACKSIDE]
    assert (engaged.state, len(engaged.ts.heard[HANDSHAKE])) == ("EG", 1)


def test_the_session_ends_with_the_journey_once_the_arrival_is_reported(rig):
    rig.ts.journey = stops(1, 2)
    rig.depart().go_to(1300, stop=True).run(40)
    assert rig.ts.terminations == [TerminationReason.END_OF_JOURNEY]
    assert rig.ts.report["last_point"]["Q_Pass_Stop_Depart"] == ss126.PassStopDepart.STOPPED
    assert len(rig.ts.heard[HANDSHAKE]) == 1


def test_a_new_running_number_drops_the_journey_and_shakes_hands_anew(rig):
    rig.run(2).running_number, rig.ts.ignores = "4103", {PacketNumber.JOURNEY_PROFILE_REQUEST}
    assert (rig.run(1.5).state, rig.driving.course) == ("NA", None)
    packets = rig.ts.heard[PacketNumber.SESSION_TERMINATION] + rig.ts.heard[HANDSHAKE][1:]
    assert [ss126.train_number_from_wire(packet["NID_OPERATIONAL"]) for packet in packets] == ["4101", "4103"]


@pytest.mark.parametrize(
    ("header", "clause"),
    [
        ({"T_Timestamp_Seconds": 100}, "10.1.7.2 b"),
        ({"N_Packet_Counter": 200}, "10.1.7.2 c"),
        ({"NID_OPERATIONAL": 0x4102FFFF}, "10.1.7.2 e"),
        ({"NID_ENGINE": 5}, "10.1.7.2 f"),
    ],
)
def test_an_invalid_packet_is_ignored(engaged, header, clause):
    update = {"Q_JP_Status": JourneyStatus.UPDATE, "segments": stops(2)}
    engaged.ts.send(PacketNumber.JOURNEY_PROFILE, update, N_Packet_Counter=200)
    engaged.ts.send(PacketNumber.JOURNEY_PROFILE, update, **header)
    assert len(engaged.ts.heard[PacketNumber.JOURNEY_PROFILE_ACKNOWLEDGEMENT]) == 1
    assert clause in engaged.told("bad_packet", "reason")[0]


def test_a_spare_value_is_ignored(engaged):
    packet = engaged.ts.packet(PacketNumber.JOURNEY_PROFILE, {"Q_JP_Status": 7})
    data = engaged.codecs[Interface.SS126].reference_encode(packet, strict=False)
    engaged.deliver(engaged.ts.address, Interface.SS126, data)
    assert "Q_JP_Status" in engaged.told("bad_packet", "reason")[0]


def test_the_acknowledgement_of_another_report_does_not_count(engaged):
    engaged.ts.ignores = {PacketNumber.STATUS_REPORT}
    earlier = engaged.ts.report
    engaged.slips = 1
    engaged.run(1).ts.send(PacketNumber.STATUS_REPORT_ACKNOWLEDGEMENT, reference(earlier, "STR"))
    assert "10.1.7.3" in engaged.told("bad_packet", "reason")[0]
    assert 5 in engaged.run(4).told("ato_session", "condition")


@pytest.fixture
def two_areas(rig):
    """The border is at 3000 m."""
    rig.ts.journey, rig.next_ts.journey = stops(1, 3, ends=False), stops(4, 6)
    rig.ts.segments[3] = segment(3, **border(2, 4))
    return rig


def test_handover(two_areas):
    rig = two_areas.depart().go_to(1200)
    assert not rig.next_ts.heard
    rig.go_to(3090)
    (request,) = rig.next_ts.heard[HANDSHAKE]
    assert (request.get("Q_Handover", 1), rig.ts.heard[HANDSHAKE][0].get("Q_Handover", 0)) == (1, 0)
    assert (rig.next_ts.journey_requests, rig.ts.terminations) == ([4], [])
    assert rig.ts.report["last_point"]["NID_TP"] == 3
    assert rig.ts.report["time"] < rig.next_ts.report["time"] - 10
    assert (rig.go_to(3110).ts.terminations, rig.state) == ([TerminationReason.LAST_SEGMENT_LEFT], "EG")
    assert [goal.position for goal in rig.driving.goals] == [3300, 4300]


def test_an_update_before_the_border_keeps_the_journey_beyond_it(two_areas):
    rig = two_areas.depart().go_to(1500)
    rig.ts.revise([entry(3, call(3, StopSkipPass.SKIP))])
    assert [(goal.position, goal.stop) for goal in rig.driving.goals] == [(2300, False), (3300, True), (4300, True)]


def test_an_overwrite_before_the_border_has_the_journey_beyond_it_fetched_again(two_areas):
    rig = two_areas.depart().go_to(1500)
    rig.ts.revise(stops(2, 3, ends=False), JourneyStatus.OVERWRITE)
    assert (rig.run(1).next_ts.journey_requests, rig.state) == ([4, 4], "EG")
    assert [goal.position for goal in rig.driving.goals] == [2300, 3300]


def test_an_overwrite_astride_the_border_still_completes_the_handover(two_areas):
    rig = two_areas.depart().go_to(3020)
    rig.next_ts.revise(stops(4, 6), JourneyStatus.OVERWRITE)
    assert not rig.ts.terminations
    assert (rig.go_to(3110).ts.terminations, rig.state) == ([TerminationReason.LAST_SEGMENT_LEFT], "EG")


def test_a_changed_border_cancels_the_handover(two_areas):
    rig = two_areas.depart().go_to(1500)
    rig.ts.segments[3] = segment(3, M_SP_Version=2)
    rig.ts.journey[2] = entry(3, call(3), M_SP_Version=2)
    rig.ts.revise(rig.ts.journey[2:])
    assert (rig.next_ts.terminations, rig.state) == ([TerminationReason.HANDOVER_CANCELLED], "EG")
    assert rig.driving.course.end == 3000


def test_a_silent_accepting_trackside_is_called_again(two_areas):
    two_areas.next_ts.ignores = {HANDSHAKE}
    rig = two_areas.depart().go_to(1500)
    rig.next_ts.ignores = set()
    assert (len(rig.go_to(3110).next_ts.heard[HANDSHAKE]), rig.state) == (2, "EG")


def test_a_border_without_a_neighbour_ends_automatic_driving_and_the_session(rig):
    rig.ts.journey = [*stops(1, 1, ends=False), entry(2, call(2, StopSkipPass.PASS))]
    assert rig.depart().go_to(1310).transition == ("EG", "9b", "DE")
    rig.ts.rejection = {"Q_Reject_Reason": RejectReason.TRACKSIDE_IN_CHARGE_UNKNOWN}
    assert rig.go_to(2110).ts.terminations == [TerminationReason.LAST_SEGMENT_LEFT]
    assert len(rig.ts.journey_requests) < 6


def test_at_the_last_known_stop_a_lost_session_is_sought_at_home(rig):
    rig.ts.rejection, rig.next_ts.journey = referral(2), stops(1, 2, ends=False)
    rig.depart().go_to(1200).next_ts.ignores = set(PacketNumber)
    rig.go_to(1300, stop=True).run(40)
    assert ("7.1", 1) in rig.told("ato_session", "trackside", "condition")[4:]


def test_passing_the_end_of_the_journey_ends_the_session_while_still_disengaging(rig):
    rig.ts.journey = [entry(1, call(1)), entry(2, call(2, StopSkipPass.PASS, last=True))]
    assert (rig.depart().go_to(1340).state, rig.ts.terminations) == ("DE", [TerminationReason.END_OF_JOURNEY])
    assert rig.ts.report["last_point"]["NID_TP"] == 2


def test_a_border_crossed_on_another_track_has_the_journey_beyond_it_fetched_again(two_areas):
    rig = two_areas.depart().go_to(1500)
    rig.ts.segments[3] = segment(3, M_SP_Version=2, **border(2, 14))
    rig.next_ts.journey[0] = entry(14, call(14, arrival=300))
    rig.ts.revise([entry(3, call(3), M_SP_Version=2)])
    assert (rig.next_ts.journey_requests, rig.next_ts.terminations) == ([4, 14], [])
    assert rig.go_to(2400).display["X_TEXT_STP"] == "Station 14"
