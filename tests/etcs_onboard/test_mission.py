"""Start and end of mission, the session, and the modes without an authority."""

import pytest

from etcs_stub.onboard import EtcsOnboard
from protocol.etcs import UNKNOWN_LRBG, Mode, to_digits
from rail_model.actor import RBC, Interface, Packet
from rail_model.brake_data import LambdaBrakes
from rail_model.messages.driver import EnterData, Prompt
from rail_model.messages.vehicle import CabStatus, EtcsCommands, Power
from rail_model.units import KMH
from tests.etcs_onboard import packets as p
from tests.etcs_onboard.rig import ADDRESSES, RADIO, Rig, train


def numbers(rig):
    return [message["NID_MESSAGE"] for message in rig.to_rbc]


def in_sr(distance=32767, *packets, **options):
    rig = Rig(**options).connect()
    rig.press("start")
    rig.radio(2, *packets, Q_SCALE=1, D_SR=distance)
    rig.press("acknowledge")
    return rig


def tripped():
    rig = Rig().start(1000)
    rig.run_until(lambda: rig.mode == "TR", kmh=30)
    rig.stop()
    return rig


def test_start_of_mission_with_a_known_position():
    rig = Rig()
    assert (rig.mode, rig.display.prompt, rig.commands) == ("SB", Prompt.ENTER_DATA, EtcsCommands())
    assert rig.connect().display.prompt is Prompt.START
    rig.press("start")
    rig.authorise()
    assert numbers(rig) == [155, 159, 157, 129, 132, 136]
    assert rig.transition == ("SB", "FS", 10)
    (report,) = rig.sent(157)
    position, number = report["packets"]
    assert (report["Q_STATUSLRBG"], report["NID_ENGINE"]) == (1, 77)
    assert [position[key] for key in ("Q_SCALE", "D_LRBG", "L_DOUBTOVER", "V_TRAIN")] == [0, 3000, 120, 127]
    assert to_digits("NID_OPERATIONAL", number["NID_OPERATIONAL"]) == "4711"
    data = rig.sent(129)[0]["packets"][1]
    assert [data[key] for key in ("L_TRAIN", "V_MAXTRAIN", "NC_TRAIN")] == [100, 32, 4]
    assert rig.sent(132)[0]["Q_MARQSTREASON"] == 1
    stamps = [message["T_TRAIN"] for message in rig.to_rbc]
    assert stamps == sorted(set(stamps))


def test_an_unknown_position_leads_through_sr_to_fs():
    rig = in_sr(known=False)
    assert rig.sent(157)[0]["packets"][0]["NID_LRBG"] == UNKNOWN_LRBG
    assert rig.transition == ("SB", "SR", 8)
    assert rig.shown().permitted_speed == pytest.approx(40 * KMH)
    rig.lay_group(2, 400)
    rig.run_to(420, kmh=30)
    rig.lrbg = 2
    rig.authorise(1000)
    assert rig.transition == ("SR", "FS", 31)
    assert rig.reported("etcs_authority")[-1]["distance"] == pytest.approx(1400 - rig.front, abs=0.1)


def test_an_authority_is_refused_until_the_train_data_are_acknowledged():
    rig = Rig()
    rig.give(EnterData("Driver", "4711"))
    rig.radio(32, M_VERSION=48)
    rig.radio(8, T_TRAIN_ref=12345)
    rig.authorise()
    assert (rig.mode, rig.refusal()) == ("SB", "the RBC has not acknowledged the train data")


def test_end_of_mission_and_a_new_start():
    rig = Rig().start()
    rig.give(CabStatus(active=False, direction_controller=0))
    assert rig.transition == ("FS", "SB", 28)
    assert rig.sent(150)[0]["packets"][0]["M_MODE"] == Mode.SB
    rig.radio(24, p.session(establish=False))
    assert numbers(rig)[-1] == 156
    rig.radio(39)
    rig.give(CabStatus(active=True, direction_controller=1))
    assert rig.display.prompt is Prompt.ENTER_DATA
    assert rig.start().mode == "FS"


def test_no_power_brakes_and_falls_silent():
    rig = Rig().start()
    rig.give(Power(on=False))
    assert (rig.transition, rig.commands.emergency_brake, rig.etcs.deadline_ms) == (("FS", "NP", 29), True, None)
    rig.give(Power(on=True))
    assert (rig.transition, rig.commands) == (("NP", "SB", 4), EtcsCommands())


@pytest.mark.parametrize(("answers", "repeated"), [([], 155), ([32, 38], 129)])
def test_what_gets_no_answer_is_repeated_every_15_s(answers, repeated):
    rig = Rig()
    rig.give(EnterData("Driver", "4711"))
    for number in answers:
        rig.radio(number, **({"M_VERSION": 48} if number == 32 else {}))
    rig.wait(44)
    assert len(rig.sent(repeated)) == 3


def test_a_session_that_is_never_acknowledged_is_begun_again():
    rig = Rig()
    rig.give(EnterData("Driver", "4711"))
    rig.radio(32, M_VERSION=48)
    rig.wait(31)
    rig.radio(39)
    assert [number for number in numbers(rig) if number in (155, 156, 159)] == [155, 159, 159, 156, 155]


def test_an_incompatible_version_ends_the_session():
    rig = Rig()
    rig.give(EnterData("Driver", "4711"))
    rig.radio(32, M_VERSION=17)
    assert numbers(rig) == [155, 154, 156]


def test_a_rejected_train_ends_the_session():
    rig = Rig(known=False)
    rig.give(EnterData("Driver", "4711"))
    rig.radio(32, M_VERSION=48)
    rig.radio(40)
    assert numbers(rig) == [155, 159, 157, 156]


def test_a_message_is_acknowledged_by_its_time_stamp():
    rig = Rig().start()
    stamp = rig.radio(24, M_ACK=1)
    assert [message["T_TRAIN_ref"] for message in rig.sent(146)] == [stamp]


def test_a_message_out_of_sequence_is_counted_and_reported_but_not_obeyed():
    rig = Rig().start()
    stamp = rig.radio(24)
    rig.radio(16, NID_EM=1, T_TRAIN=stamp, M_ACK=1)
    assert (rig.mode, rig.etcs.bad_packets, rig.errors(), rig.sent(146)) == ("FS", 1, [4], [])


@pytest.mark.parametrize(
    "data", [b"", b"\x03\xff", RADIO.encode({"NID_MESSAGE": 155, "T_TRAIN": 9999, "NID_ENGINE": 1})]
)
def test_an_inconsistent_message_is_counted_and_reported(data):
    rig = Rig().start()
    rig.give(Packet(Interface.RADIO, data), RBC)
    assert (rig.mode, rig.etcs.bad_packets, rig.errors()) == ("FS", 1, [3])


@pytest.mark.parametrize(
    ("data", "cause"),
    [(EnterData("Driver", "47a"), "'47a'"), (EnterData("x" * 17, "1"), "1 to 16"), (EnterData("Łukasz", "1"), "8859")],
)
def test_bad_driver_data_are_refused_with_the_cause(data, cause):
    rig = Rig()
    rig.give(data)
    assert cause in rig.refusal()
    assert (rig.display.prompt, rig.to_rbc) == (Prompt.ENTER_DATA, [])


def test_a_new_running_number_reaches_the_rbc_and_the_ato():
    rig = Rig().start()
    rig.give(EnterData("Driver", "815"))
    rig.wait(1.1)
    assert rig.sent(136)[-1]["packets"][1]["NID_OPERATIONAL"] == rig.told_ato(5)[-1]["NID_OPERATIONAL"] == 0x815FFFFF


def test_unusable_set_up_is_refused_at_once():
    with pytest.raises(ValueError, match="engine"):
        EtcsOnboard(ADDRESSES, 1 << 24, train())
    with pytest.raises(ValueError, match="200"):
        EtcsOnboard(ADDRESSES, 1, train(LambdaBrakes(brake_percentage=150), max_speed=250 * KMH))


def test_passing_the_sr_distance_trips():
    rig = in_sr(200)
    assert rig.run_until(lambda: rig.mode == "TR", kmh=18) == pytest.approx(500.5, abs=0.5)
    assert rig.transition == ("SR", "TR", 42)
    assert rig.causes()[0] == "target-speed"


def test_sr_trips_at_a_group_that_is_not_listed():
    rig = in_sr(32767, p.packet(63, groups=[{"Q_NEWCOUNTRY": 0, "NID_BG": 2}]))
    rig.lay_group(2, 400, p.packet(137, Q_SRSTOP=0))
    rig.lay_group(3, 500)
    assert 500 < rig.run_until(lambda: rig.mode == "TR", kmh=18) < 510
    assert rig.transition == ("SR", "TR", 36)


def test_override_lets_the_train_pass_one_stop_if_in_sr():
    rig = in_sr()
    for nid, place in (2, 350), (3, 400):
        rig.lay_group(nid, place, p.packet(137, Q_SRSTOP=0))
    rig.press("override")
    assert 400 < rig.run_until(lambda: rig.mode == "TR", kmh=18) < 410
    assert rig.transition == ("SR", "TR", 54)


def test_override_passes_the_end_of_authority_at_its_own_speed():
    rig = Rig().start(350)
    rig.wait(0.1, kmh=1)
    rig.press("override")
    assert rig.refusal() == "the train is too fast for Override"
    rig.stop()
    rig.press("override")
    assert (rig.transition, rig.shown().permitted_speed) == (("FS", "SR", 37), pytest.approx(30 * KMH))
    rig.run_to(400, kmh=25)
    assert (rig.mode, rig.shown().permitted_speed) == ("SR", pytest.approx(40 * KMH))


def test_the_former_end_of_authority_trips_once_override_has_run_out():
    rig = Rig().start(350)
    rig.press("override")
    rig.wait(60)
    rig.run_until(lambda: rig.mode == "TR", kmh=25)
    assert rig.transition == ("SR", "TR", 43)


def test_the_way_back_from_a_trip():
    rig = tripped()
    assert (rig.display.prompt, rig.commands.emergency_brake) == (Prompt.ACKNOWLEDGE, True)
    rig.press("acknowledge")
    assert (rig.transition, rig.commands, rig.display.prompt) == (("TR", "PT", 7), EtcsCommands(), None)
    assert rig.authorise().mode == "PT"
    rig.radio(6)
    assert rig.display.prompt is Prompt.START
    assert rig.authorise().transition == ("PT", "FS", 31)


def test_a_trip_cannot_be_acknowledged_on_the_move():
    rig = Rig().start()
    rig.wait(1, kmh=30)
    rig.radio(16, NID_EM=1)
    rig.press("acknowledge")
    assert (rig.mode, rig.commands.emergency_brake) == ("TR", True)


def test_post_trip_is_reported_four_times_before_the_session_ends():
    rig = tripped()
    rig.press("acknowledge")
    rig.wait(61)
    assert sum(report["packets"][0]["M_MODE"] == Mode.PT for report in rig.sent(136)) == 4
    assert numbers(rig)[-1] == 156


@pytest.mark.parametrize(
    ("make", "controller", "kmh", "way", "cause"),
    [
        (Rig, 1, 3.6, 2, "standstill"),
        (lambda: Rig().start(), 0, 3.6, 2, "roll-away"),
        (lambda: Rig().start(), 1, -3.6, -2, "roll-away"),
        (lambda: Rig().start(), -1, -3.6, -2, "wrong-direction"),
        (tripped, 1, 3.6, 2, "wrong-direction"),
        (tripped, -1, -3.6, -200, "post-trip-distance"),
    ],
)
def test_undesirable_movement_is_braked_until_acknowledged_at_standstill(make, controller, kmh, way, cause):
    rig = make()
    rig.press("acknowledge")
    rig.give(CabStatus(active=True, direction_controller=controller))
    start = rig.front
    assert rig.run_until(lambda: rig.commands.service_brake, kmh) - start == pytest.approx(way, abs=0.11)
    assert (rig.causes()[-1], rig.display.prompt is Prompt.ACKNOWLEDGE) == (cause, False)
    rig.stop()
    assert rig.commands.service_brake
    rig.press("acknowledge")
    assert not rig.commands.service_brake


def test_override_ends_where_the_former_sr_distance_did():
    rig = Rig().connect()
    rig.radio(2, Q_SCALE=1, D_SR=50)
    rig.press("acknowledge")
    rig.press("override")
    assert rig.shown().permitted_speed == pytest.approx(30 / 3.6)
    assert rig.run_until(lambda: rig.display.permitted_speed > 31 / 3.6, kmh=18) == pytest.approx(351, abs=2)


def test_leaving_pt_ends_the_brake_for_the_wrong_direction():
    rig = Rig().start()
    rig.radio(16, NID_EM=1)
    rig.press("acknowledge")
    rig.run_until(lambda: rig.commands.service_brake, kmh=5)
    rig.radio(6)
    rig.radio(18, NID_EM=1)
    rig.authorise()
    assert (rig.mode, rig.causes()[-1], rig.commands.service_brake) == ("FS", "wrong-direction", False)
