from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocol import etcs
from protocol.etcs import Level, Message, Mode
from rail_model.actor import Interface, Packet
from rail_model.infrastructure import Direction
from rail_model.messages.trackside import MissionEnded, SectionDetected, SpeedRestriction, TrainLocated
from tests.etcs_trackside.lines import passing_loop, plain_line
from tests.etcs_trackside.rig import RADIO, Cab, Rig


@pytest.fixture
def rig():
    return Rig(plain_line())


def test_a_session_is_opened_and_closed(rig):
    cab = Cab(rig, 950)
    cab.open_session()
    cab.say(Message.TERMINATE_SESSION)
    rig.wait(301)
    assert cab.numbers() == [32, 38, 39]
    assert etcs.version_name(cab.last(32).message["M_VERSION"]) == "3.0"
    assert rig.trackside.deadline_ms is None


def test_a_lost_acknowledgement_of_termination_is_given_again(rig):
    cab = Cab(rig, 950)
    cab.open_session()
    cab.say(Message.TERMINATE_SESSION)
    cab.say(Message.TERMINATE_SESSION)
    assert cab.numbers()[-2:] == [39, 39]


def test_a_train_with_a_valid_position_is_not_accepted_but_told_the_parameters(rig):
    cab = Cab(rig, 950)
    cab.connect()
    assert cab.numbers() == [32, 38, 24, 8]
    assert list(cab.last(24).packets) == [3, 57, 58]


def test_train_data_are_acknowledged_by_their_time_stamp(rig):
    cab = Cab(rig, 950)
    cab.open_session()
    stamp = cab.clock
    cab.give_train_data()
    assert cab.last(8).message["T_TRAIN_ref"] == stamp


def test_no_authority_before_the_driver_presses_start(rig):
    rig.set_line(1, 3)
    cab = Cab(rig, 950)
    cab.connect()
    rig.wait(30)
    assert cab.authority is None


def test_a_train_near_a_marker_starts_in_full_supervision_with_its_rear_described(rig):
    cab = rig.train(950, length=300)
    assert (cab.mode, cab.end, cab.danger_point) == (Mode.FS, 1000, 1100)
    assert cab.authority.message["NID_MESSAGE"] == 33
    assert cab.authority.speeds[0][0] <= 950 - 300 - 3 >= cab.authority.gradients[0][0]
    assert cab.authority.links == []


def test_a_train_far_from_a_marker_starts_on_sight_to_the_end_of_its_section(rig):
    cab = rig.train(1400)
    assert (cab.mode, cab.authority.on_sight_until, cab.end) == (Mode.OS, 1900, 2000)
    assert cab.authority.message["NID_MESSAGE"] == 3


def test_the_mode_profile_is_repeated_until_it_is_passed(rig):
    cab = rig.train(1400)
    rig.set_line(2, 3)
    assert (cab.end, cab.authority.on_sight_until) == (3000, 1900)
    cab.run_to(1950, 8)
    rig.set_line(3, 4)
    assert (cab.end, cab.authority.on_sight_until) == (4000, None)


def test_a_train_without_a_position_runs_in_staff_responsible_until_it_finds_a_group(rig):
    cab = rig.train(1150, known=False)
    assert cab.last(41).message["NID_LRBG"] == cab.last(2).message["NID_LRBG"] == etcs.UNKNOWN_LRBG
    assert cab.mode is Mode.SR
    assert cab.last(2).metres(cab.last(2).message, cab.last(2).message["D_SR"]) == pytest.approx(1050)
    assert rig.told(TrainLocated) == []
    cab.run_to(1270, 10, stop=False)
    assert (cab.mode, cab.authority.on_sight_until, cab.end) == (Mode.OS, 1900, 2000)


def test_a_moving_train_is_not_stopped_at_a_section_that_it_has_entered_since_its_report():
    rig = Rig(plain_line(balise_groups=[{"id": 1, "position": 1880}, {"id": 2, "position": 2500}]))
    cab = rig.train(1800, known=False)
    cab.step(1905, 10)
    cab.front = 1890
    cab.report()
    assert cab.authority is None
    cab.run_to(1925, 10, stop=False)
    assert cab.end == 2000


def test_an_invalid_position_is_not_used(rig):
    cab = Cab(rig, 950)
    cab.open_session()
    cab.deaf = lambda: True
    cab.say(Message.SOM_POSITION_REPORT, cab.position(), Q_STATUSLRBG=0)
    cab.give_train_data()
    cab.deaf, cab.lrbg = lambda: False, None
    rig.wait(5)
    assert cab.last(41).message["NID_LRBG"] == etcs.UNKNOWN_LRBG
    assert rig.told(TrainLocated) == []


def test_a_train_from_another_line_is_rejected(rig):
    cab = Cab(rig, 950)
    cab.open_session()
    cab.say(Message.SOM_POSITION_REPORT, cab.position() | {"NID_LRBG": etcs.join_lrbg(77, 1)}, Q_STATUSLRBG=0)
    assert 40 in cab.numbers()
    assert 41 not in cab.numbers()


def test_facing_points_between_the_group_and_the_front_leave_the_track_in_doubt():
    cab = Rig(passing_loop()).train(3250, tracks=["loop"])
    assert (cab.mode, cab.authority) == (Mode.SR, None)
    cab.run_to(3340, 10, stop=False)
    assert (cab.mode, cab.end) == (Mode.OS, 3850)


def test_a_train_that_has_changed_ends_starts_with_its_group_ahead(rig):
    cab = Cab(rig, 5200, way="down")
    cab.lrbg = next(group for group in rig.network.balise_groups if group.position == 4750)
    rig.set_line(5, 4, "D")
    cab.connect()
    cab.start()
    assert (cab.mode, cab.end) == (Mode.FS, -4000)
    assert [at for at, _ in cab.authority.links] == [-4750, -4250]


@pytest.mark.parametrize(("facing", "orientation"), [("up", 1), ("down", 0)])
def test_a_single_balise_is_given_its_orientation(facing, orientation):
    groups = [{"id": 1, "position": 1200}, {"id": 2, "position": 1300, "balises": 1, "direction": facing}]
    cab = Rig(plain_line(balise_groups=groups)).train(1100, known=False)
    cab.step(1320, 5)
    previous = {"NID_PACKET": 1, "NID_PRVLRBG": etcs.join_lrbg(1, 1), "Q_DIRLRBG": 1, "Q_DLRBG": 1, "Q_DIRTRAIN": 1}
    cab.say(Message.POSITION_REPORT, cab.position() | previous)
    assert cab.last(45).message["Q_ORIENTATION"] == orientation
    assert cab.numbers().index(45) < cab.numbers().index(33)
    assert cab.end == 2000


def test_each_report_is_passed_on_to_the_tms(rig):
    cab = rig.train(5050, "4711", way="down", length=120)
    rig.set_line(5, 3, "D")
    cab.run_to(4400, stop=False)
    assert rig.told(TrainLocated)[-1] == TrainLocated("4711", "main", 4400, Direction.DOWN, 25, 120)
    cab.give_number("815")
    assert rig.told(TrainLocated)[-1].running_number == "815"


def test_end_of_mission_frees_the_route_and_ends_the_session(rig):
    cab = rig.train(950)
    rig.set_line(1, 2)
    cab.run_to(1950)
    cab.end_mission()
    cab.end_mission()
    assert rig.told(MissionEnded) == [MissionEnded("1")]
    assert rig.state("U1 to U2") == "released"
    assert cab.last(24).packets[42]["Q_RBC"] == 0


def test_a_train_turns_round_for_a_new_mission(rig):
    cab = rig.train(950)
    rig.set_line(1, 3)
    cab.run_to(2300)
    cab.end_mission()
    cab.say(Message.TERMINATE_SESSION)
    rig.set_line(2, 1, "D")
    back = rig.train(2200, way="down")
    assert (back.mode, back.end) == (Mode.FS, -1000)


def test_shunting_is_refused(rig):
    cab = rig.train(950)
    stamp = cab.clock
    cab.say(Message.SH_REQUEST, cab.position())
    assert cab.last(27).message["T_TRAIN_ref"] == stamp


@pytest.mark.parametrize("clock", [0, 2**32 - 101, 2**32 - 3000])
def test_time_stamps_rise_and_are_never_ahead_of_the_train(clock):
    rig = Rig(plain_line(national_values={"t_nvcontact": 9}))
    rig.set_line(1, 9)
    cab = rig.train(950, clock=clock)
    rig.wait(60)
    cab.run_to(3000)
    stamps = [message["T_TRAIN"] for _, message in cab.sent_to_it]
    assert all((now - message["T_TRAIN"]) % 2**32 < 2 for now, message in cab.sent_to_it)
    assert all(0 < (later - earlier) % 2**32 <= 300 for earlier, later in pairwise(stamps))
    assert cab.end >= 6000


def test_a_silent_train_is_left_alone_after_five_minutes_but_keeps_its_track(rig):
    rig.set_line(1, 3)
    cab = rig.train(950)
    cab.mute = lambda: True
    rig.wait(400)
    assert rig.trackside.deadline_ms is None
    other = rig.train(2950, "2")
    assert other.authority is None
    cab.mute = lambda: False
    cab.report()
    assert (cab.end, other.end) == (2100, 3000)


def test_a_silent_train_that_has_left_the_line_is_written_off_after_five_minutes(rig):
    rig.set_line(1, 3)
    cab = rig.train(950)
    cab.run_to(2500)
    cab.mute = lambda: True
    rig.cover(cab.address, [])
    rig.wait(290)
    assert rig.state("U2 to U3") == "occupied"
    rig.wait(20)
    assert rig.state("U2 to U3") == "released"
    rig.set_line(1, 3)
    assert rig.train(950, "2").end == 3000


@pytest.mark.parametrize("fields", [{"D_LRBG": 25_000}, {"L_DOUBTOVER": 32767}, {"L_DOUBTUNDER": 6000}])
def test_a_position_off_the_line_or_too_vague_is_no_position(rig, fields):
    cab = rig.train(950)
    rig.to_tms.clear()
    cab.say(Message.POSITION_REPORT, cab.position() | fields)
    assert rig.told(TrainLocated) == []


def test_an_authority_outlasts_its_session(rig):
    rig.set_line(1, 3)
    cab = rig.train(950)
    cab.run_to(1500)
    cab.open_session()
    cab.report()
    rig.set_line(3, 4)
    assert (cab.mode, cab.end) == (Mode.FS, 4000)


def test_a_train_crosses_a_class_b_area():
    rig = Rig(plain_line(class_b_areas=[{"start": 3250, "end": 9250, "ntc": 7}]))
    rig.set_line(1, 14)
    cab = rig.train(950)
    order = cab.authority.packets[41]
    assert cab.authority.origin + cab.authority.metres(order, order["D_LEVELTR"]) == pytest.approx(3250)
    assert (order["levels"][0]["M_LEVELTR"], order["levels"][0]["NID_NTC"]) == (Level.NTC, 7)

    cab.run_to(3260, stop=False)
    cab.change_mode(Mode.SN, Level.NTC)
    cab.run_to(3300, stop=False)
    assert not any(42 in heard.packets for heard in cab.heard)
    cab.run_to(3400, stop=False)
    assert cab.last(24).packets[42]["Q_RBC"] == 0
    cab.say(Message.TERMINATE_SESSION)

    cab.mute = lambda: True
    cab.run_to(7800, stop=False)
    cab.mute = lambda: False
    cab.open_session()
    cab.give_train_data()
    order = cab.authority.packets[41]
    assert cab.authority.origin + cab.authority.metres(order, order["D_LEVELTR"]) == pytest.approx(9250)
    assert order["levels"][0]["M_LEVELTR"] == Level.LEVEL_2
    assert cab.end > 9250
    assert cab.authority.on_sight_until is None

    cab.run_to(9260, stop=False)
    cab.heard.clear()
    cab.change_mode(Mode.FS, Level.LEVEL_2)
    rig.wait(1)
    assert 3 in cab.last(24).packets
    assert 41 not in cab.last(3, 33).packets
    assert rig.state("U7 to U8") == "released"


def reasons(rig, kind="bad_packet"):
    return [event.details["reason"] for event in rig.events if event.kind == kind]


def test_messages_that_do_not_belong_are_counted_with_their_reason(rig):
    cab = Cab(rig, 950, clock=5000)
    cab.report()
    cab.open_session()
    cab.say(Message.POSITION_REPORT, cab.position(), NID_ENGINE=9)
    cab.say(Message.POSITION_REPORT, cab.position(), T_TRAIN=4000)
    own = RADIO.encode({"NID_MESSAGE": 41, "T_TRAIN": 1, "M_ACK": 0, "NID_LRBG": 0})
    rig.tell(Packet(Interface.RADIO, own), cab.address)
    rig.tell(Packet(Interface.SS126, own), cab.address)
    assert reasons(rig) == [
        "message 136 comes outside a session",
        "message 136 bears NID_ENGINE 9 in the session of 1",
        "message 136 is older than the one before it",
        "message 41 is not one that a train sends",
        "an RBC takes radio messages only",
    ]
    assert rig.trackside.bad_packets == 5


@given(st.binary(max_size=9))
def test_bytes_too_few_for_any_message_are_counted(data):
    rig = Rig(plain_line(3000))
    rig.tell(Packet(Interface.RADIO, data), "anyone")
    assert rig.trackside.bad_packets == 1


@pytest.mark.parametrize("message", [SectionDetected("nowhere", True), SpeedRestriction("r", 900, 800, 10), "text"])
def test_an_order_that_does_not_fit_the_network_is_reported(rig, message):
    rig.order(message)
    assert reasons(rig, "bad_message") == [f"{message!r} does not fit this network"]


def test_the_authority_out_of_a_class_b_area_is_repeated_after_each_group():
    rig = Rig(plain_line(class_b_areas=[{"start": 3250, "end": 4250}]))
    rig.set_line(1, 5)  # so short that the authority has no other cause to be sent again
    cab = rig.train(950)
    cab.run_to(3240, stop=False)
    cab.change_mode(Mode.SN, Level.NTC)
    cab.run_to(3500, stop=False)
    cab.heard.clear()
    cab.run_to(3900, stop=False)
    assert any(15 in heard.packets and 41 in heard.packets for heard in cab.heard)
