from random import Random

import pytest

from protocol import ss126
from protocol.ss126 import JourneyStatus, PacketNumber, RejectReason
from rail_model.actor import Interface, Packet
from rail_model.infrastructure import Direction
from rail_model.messages import traffic
from rail_model.messages.trackside import TrainLocated
from tests.ato_ts.peer import START_MS, TRACKS, Site, Train, ids_of, journey, points_of
from tests.tms.lines import single_track

AREAS = [{"id": 1, "start": 0, "end": 9000}, {"id": 2, "start": 9000, "end": 19000}]
TWO_AREAS = single_track(ato={"areas": AREAS})


def rejection(site):
    assert site.trackside.bad_packets == 1
    return site.reported("bad_packet")[0]["reason"]


def test_the_handshake_is_acknowledged(site):
    answer = Train(site).shake_hands()
    assert answer["NID_PACKET_ATO"] == PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT
    assert (answer["to"], answer["NID_ENGINE"], answer["NID_OPERATIONAL"]) == ("train 7", 7, 0x1FFF_FFFF)
    assert (answer["NID_C"], answer["NID_ATOTS"]) == (1, 1)
    assert (answer["T_Timeout_ATOTS_Response"], answer["T_Reporting_Time"]) == (10, 5)
    assert ss126.time_from_wire(answer["T_Timestamp_Date"], answer["T_Timestamp_Seconds"]) * 1000 == START_MS
    assert site.to_tms == [traffic.SessionChanged("1", 1, established=True)]


@pytest.mark.parametrize("versions", [[0x0100], [0x0109], [0x0200, 0x0101]])
def test_any_minor_version_of_a_common_major_one_is_compatible(site, versions):
    assert Train(site).shake_hands(versions)["M_ATO_Version"] == 0x0101


@pytest.mark.parametrize("handover", [False, True])
@pytest.mark.parametrize("versions", [[], [0x0200, 0x0001]])
def test_no_common_major_version_is_rejected(site, versions, handover):
    train = Train(site)
    assert train.shake_hands(versions, handover)["Q_Reject_Reason"] == RejectReason.INCOMPATIBLE_VERSIONS
    assert train.report() == []


def test_versions_are_not_checked_for_a_train_that_nobody_knows(site):
    assert Train(site, "99").shake_hands([0x0200])["Q_Reject_Reason"] == RejectReason.TRACKSIDE_IN_CHARGE_UNKNOWN


def test_a_train_in_another_area_is_sent_there(profile):
    site = Site(profile, TWO_AREAS, area=1)
    site.tell(journey())
    answer = Train(site).shake_hands([0x0200])
    assert (answer["Q_Reject_Reason"], answer["NID_ATOTS"]) == (RejectReason.ANOTHER_TRACKSIDE_IN_CHARGE, 1)
    site.wait(30)
    site.tell(TrainLocated("1", "line1", 9100.0, Direction.UP, 20.0, 100.0))
    assert Train(site).shake_hands()["NID_PACKET_ATO"] == PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT


@pytest.mark.parametrize("direction", Direction)
def test_a_train_is_handed_over(profile, direction):
    way = slice(None, None, direction.sign)
    old, new = [Site(profile, TWO_AREAS, area) for area in (0, 1)][way]
    for site in (old, new):
        site.tell(journey(stations=("S0", "S1", "S2", "S3")[way], tracks=TRACKS[way], direction=direction))
    leaving, entering = Train(old), Train(new)
    leaving.shake_hands()
    new.tell(old.to_tms[0])
    before, nothing_more = leaving.fetch_all()
    assert nothing_more["Q_JP_Status"] == JourneyStatus.UNAVAILABLE

    *others, last = leaving.ask_segments(ids_of(before))
    assert not any(segment["Q_ATOTS_Contact_Info_Dir"] for segment in others)
    assert last["Q_ATOTS_Contact_Info_Dir"] == (1 if direction is Direction.UP else 2)
    assert entering.shake_hands(handover=True)["NID_ATOTS"] == last["contact"]["NID_ATOTS"]
    after = entering.ask_journey(last["contact_segment"]["NID_SP"])
    assert ids_of(after)[0] == last["contact_segment"]["NID_SP"]

    points = points_of(before) + points_of(after)
    assert [point["Q_Stop_Skip_Pass"] for point in points] == [0, 0, ss126.StopSkipPass.PASS, 0, 0]
    times = [point["T_Latest_Arrival_Seconds"] for point in points]
    assert times == sorted(set(times))
    segments = [*others, last, *entering.ask_segments(ids_of(after))]
    assert sum(segment["L_SP"] for segment in segments) == 19_000_00
    assert leaving.ask_segments(ids_of(after)[:1])[0]["Q_SP_Status"] == ss126.SegmentStatus.INVALID


def test_a_border_with_no_ato_beyond_names_no_neighbour(profile):
    site = Site(profile, single_track(ato={"areas": AREAS[:1]}))
    site.tell(journey())
    train = Train(site)
    train.shake_hands()
    segments = train.ask_segments(ids_of(train.ask_journey()))
    assert sum(segment["L_SP"] for segment in segments) == 9000_00
    assert {segment["Q_ATOTS_Contact_Info_Dir"] for segment in segments} == {0}


def test_a_handover_is_accepted_before_the_journey_is_known():
    train = Train(Site("b1"), "99")
    assert train.shake_hands(handover=True)["NID_PACKET_ATO"] == PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT


def test_a_status_report_is_acknowledged_and_passed_on(site, train):
    profile = train.ask_journey()
    first, second, *_ = (point["NID_TP"] for point in points_of(profile))
    date, seconds = ss126.time_to_wire(START_MS // 1000 + 280)
    estimate = {"NID_C": 1, "NID_TP": second, "T_Arrival_Date": date, "T_Arrival_Seconds": seconds}
    site.wait(3)
    departed, indicators = (first, ss126.PassStopDepart.DEPARTED), ss126.Indicator.LOW_ADHESION
    (answer,) = train.report(ids_of(profile)[0], 700_50, departed, [estimate], Q_STR_Indicators=indicators)
    assert answer["NID_PACKET_ATO"] == PacketNumber.STATUS_REPORT_ACKNOWLEDGEMENT
    assert (answer["T_STR_Reference_Timestamp_Seconds"], answer["N_STR_Reference_Packet_Counter"]) == (8 * 3600 + 3, 1)
    last_call, estimates = ("S0", traffic.CallProgress.DEPARTED), (("S1", START_MS + 280_000),)
    assert site.to_tms[-1] == traffic.TrainStatus("1", "EG", 700.5, 20.0, 100, last_call, estimates, ("low_adhesion",))


def test_a_place_that_is_none_of_ours_is_left_out_of_the_status(site, train):
    train.ask_journey()
    assert len(train.report(9999, 5, (9999, ss126.PassStopDepart.PASSED))) == 1
    assert (site.to_tms[-1].position, site.to_tms[-1].last_call) == (None, None)


def test_the_train_terminates_its_session(site, train):
    assert train.send(PacketNumber.SESSION_TERMINATION, Q_Termination_Reason=3) == []
    assert site.reported("session_closed") == [{"train": "1", "engine": 7, "reason": "cab closed"}]
    assert site.to_tms[-1] == traffic.SessionChanged("1", 1, established=False)
    assert train.report() == []
    assert [event["reason"] for event in site.reported("packet_disregarded")] == ["packet 8: engine 7 has no session"]
    assert site.trackside.bad_packets == 0


def test_a_train_may_terminate_a_session_that_was_never_opened(site):
    stranger = Train(site, "99", engine=9)
    assert stranger.shake_hands()["NID_PACKET_ATO"] == PacketNumber.HANDSHAKE_REJECT
    for train in (stranger, Train(site, "98", engine=10)):
        assert train.send(PacketNumber.SESSION_TERMINATION, Q_Termination_Reason=3) == []
    assert (len(site.reported("packet_disregarded")), site.trackside.bad_packets) == (2, 0)


def test_a_termination_request_is_repeated_until_the_train_obeys(site, train):
    requests = site.tell(traffic.EndSession("1")) + site.wait(10)
    assert [request["NID_PACKET_ATO"] for request in requests] == [PacketNumber.SESSION_TERMINATION_REQUEST] * 3
    assert len({request["N_Packet_Counter"] for request in requests}) == 3
    train.send(PacketNumber.SESSION_TERMINATION, Q_Termination_Reason=1)
    assert site.wait(60) == []


def test_a_silent_train_is_forgotten(site, train):
    site.wait(500)
    train.ask_journey()
    site.wait(599)
    assert site.reported("session_closed") == []
    site.wait(1)
    assert (site.reported("session_closed")[0]["reason"], site.trackside.deadline_ms) == ("silence", None)


def test_a_new_running_number_begins_a_new_session(site, train):
    site.tell(journey("2", ("S1", "S3")))
    train.number = "2"
    assert train.shake_hands()["NID_OPERATIONAL"] == 0x2FFF_FFFF
    assert len(points_of(train.ask_journey())) == 2
    assert traffic.SessionChanged("1", 1, established=False) in site.to_tms


def test_a_restarted_train_may_begin_its_counters_afresh(site, train):
    train.ask_journey()
    site.wait(30)
    restarted = Train(site)
    restarted.shake_hands()
    assert restarted.ask_journey()["Q_JP_Status"] == JourneyStatus.VALID


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"T_Timestamp_Seconds": 8 * 3600 + 4}, "10.1.7.2 b"),
        ({"T_Timestamp_Date": 100}, "10.1.7.2 b"),
        ({"N_Packet_Counter": 1}, "10.1.7.2 c"),
        ({"M_ATO_State": 12}, "M_ATO_State at bit"),
        ({"T_Timestamp_Seconds": 86401}, "T_Timestamp_Seconds at bit"),
        ({"T_Timestamp_Seconds": ss126.UNDEFINED_SECONDS}, "undefined"),
        ({"NID_OPERATIONAL": 0x2FFF_FFFF}, "10.1.7.2 e"),
        ({"NID_ENGINE": 8}, "engine 8 has no session"),
    ],
)
def test_an_invalid_packet_is_ignored_and_harms_nothing(site, train, change, reason):
    train.ask_journey()
    site.wait(5)
    train.report()
    told = len(site.to_tms)
    assert train.report(**change) == []
    assert reason in rejection(site)
    assert len(site.to_tms) == told
    assert len(train.report()) == 1


def test_an_unknown_packet_number_is_ignored(site, train):
    data = train.encode(PacketNumber.SESSION_TERMINATION, Q_Termination_Reason=0).data
    assert site.deliver(train.address, Packet(Interface.SS126, b"\x0c" + data[1:])) == []
    assert "NID_PACKET_ATO" in rejection(site)


def test_a_packet_that_only_a_trackside_sends_is_ignored(site, train):
    assert train.send(PacketNumber.SESSION_TERMINATION_REQUEST) == []
    assert "only an ATO-TS sends it" in rejection(site)


def test_one_train_cannot_end_the_session_of_another(site, train):
    site.deliver("train 8", train.encode(PacketNumber.SESSION_TERMINATION, Q_Termination_Reason=0))
    assert "another address" in rejection(site)
    assert site.reported("session_closed") == []


def test_a_duplicated_handshake_leaves_the_session_as_it_is(site):
    train = Train(site)
    request = train.encode(PacketNumber.HANDSHAKE_REQUEST, versions=[{"M_ATO_Version": 0x0101}])
    assert [len(site.deliver(train.address, request)) for _ in range(2)] == [1, 0]
    assert site.reported("session_closed") == []


def test_counters_wrap_and_midnight_passes(site, train):
    site.now_ms += (16 * 3600 - 150) * 1000
    train.ask_journey()
    counters = []
    for _ in range(300):
        site.now_ms += 1000
        counters += [answer["N_Packet_Counter"] for answer in train.report()]
    assert (len(counters), len(set(counters)), site.trackside.bad_packets) == (300, 256, 0)


def test_damaged_packets_are_never_raised(site, train):
    random = Random(1)
    segments = [{"NID_C": 1, "NID_SP": n} for n in (1, 2)]
    for _ in range(1500):
        samples = [
            train.encode(PacketNumber.HANDSHAKE_REQUEST, versions=[{"M_ATO_Version": 0x0101}]),
            train.encode(PacketNumber.JOURNEY_PROFILE_REQUEST, NID_C=1, NID_SP=2),
            train.encode(PacketNumber.SEGMENT_PROFILE_REQUEST, segments=segments),
        ]
        data = bytearray(random.choice(samples).data)
        data[random.randrange(len(data))] ^= 1 << random.randrange(8)
        site.deliver(train.address, Packet(Interface.SS126, bytes(data[: random.choice([None, None, 0, 9])])))
        site.wait(20)
    assert 750 < site.trackside.bad_packets < 1500


def test_many_trains_each_get_their_own_answers(profile):
    site = Site(profile)
    trains = [Train(site, str(n), engine=n) for n in range(1, 201)]
    for train in trains:
        site.tell(journey(train.number, S1={"min_dwell": train.engine}))
        train.shake_hands()
    assert [points_of(train.ask_journey())[1]["T_Minimum_Dwell_Time"] for train in trains] == list(range(1, 201))
    assert [update["to"] for update in site.tell(journey("17"))] == ["train 17"]
    updates = site.tell(traffic.Constraint("a", traffic.ConstraintKind.ATO_INHIBITED, 1000, 2000))
    assert [update["to"] for update in updates] == [train.address for train in trains]
