import pytest

from protocol.remote import Alert, Control
from rail_model.messages.gateway import BoardInView, CabView
from rail_model.messages.video import PictureState, StartVideo
from remote_driving.actions import (
    ClaimControl,
    EmergencyBrake,
    GiveUpControl,
    Permit,
    Revoke,
    SetLever,
    SoundHorn,
    SwitchCamera,
)
from remote_driving.display import Board, Picture, Scene
from tests.remote_driving.rig import AT, InCentre


def driving(sender="console"):
    desk = InCentre()
    desk.do(Permit, speed=40 / 3.6)
    desk.do(ClaimControl, sender)
    desk.grant()
    desk.do(SetLever, sender, position=0.5)
    desk.train["V_SPEED"] = 1000
    desk.run()
    assert desk.actor.display.has_control
    assert (desk.said["M_LEVER"], desk.said["V_PERMITTED"], desk.said["T_ECHO"]) == (50, 40, desk.train_ms)
    return desk


@pytest.mark.parametrize("state", [PictureState.DEGRADED, PictureState.FROZEN])
def test_a_poor_picture_warns_and_brakes_whatever_the_operator_does(state):
    desk = driving()
    desk.show(state)
    desk.do(SetLever, position=1.0)
    desk.run()
    assert (desk.said["M_LEVER"], desk.actor.display.picture) == (-100, None)
    assert desk.actor.events[-1].details["warnings"] == [f"picture-{state}"]
    desk.show()
    desk.run()
    assert (desk.said["M_LEVER"], desk.actor.display.warnings) == (-100, ())


def test_an_operator_who_has_gone_does_not_leave_traction_on():
    desk = driving()
    desk.run(299)
    assert desk.said["M_LEVER"] == 50
    desk.run()
    assert (desk.said["M_LEVER"], desk.actor.display.warnings) == (-100, ("vigilance",))


def test_without_statuses_it_warns_and_goes_on_sending_the_brake():
    desk = driving()
    for _ in range(4):
        desk.now_ms = desk.actor.deadline_ms
        desk.actor.wake(desk.now_ms)
    desk.collect()
    assert (desk.said["M_LEVER"], desk.actor.display.warnings) == (-100, ("link-lost",))


def test_an_override_alerts_the_operator_and_resets_the_lever():
    desk = driving()
    desk.train |= {"M_CONTROL": Control.ATTENDANT, "Q_ALERTS": Alert.OVERRIDE | Alert.MALFUNCTION}
    desk.run()
    assert (desk.said["M_LEVER"], desk.actor.events[-1].details["alerts"]) == (-100, ["malfunction", "override"])


def test_a_person_displaces_the_script_until_a_permission_after_the_release():
    desk = driving(AT.operator)
    desk.do(SoundHorn)
    assert desk.said["M_LEVER"] == -100
    desk.do(SetLever, position=-0.2)
    desk.do(Permit)
    desk.do(SetLever, AT.operator, position=1.0)
    assert desk.said["M_LEVER"] == -20
    desk.do(GiveUpControl)
    desk.do(ClaimControl, AT.operator)
    assert (desk.said["N_CLAIM"], desk.said["NID_PERMISSION"]) == (0, 0)
    desk.do(Permit)
    desk.do(ClaimControl, AT.operator)
    assert desk.said["N_CLAIM"]


def test_the_horn_ends_by_itself_and_the_emergency_brake_at_standstill():
    desk = driving()
    desk.do(SoundHorn, duration=1.0)
    desk.do(EmergencyBrake)
    desk.run(9)
    assert (desk.said["Q_HORN"], desk.said["Q_EMERGENCY"]) == (1, 1)
    desk.train["V_SPEED"] = 0
    desk.run()
    assert (desk.said["Q_HORN"], desk.said["Q_EMERGENCY"]) == (0, 0)


def test_a_revoked_permission_is_withdrawn_at_once():
    desk = driving()
    desk.do(Revoke)
    assert desk.said["NID_PERMISSION"] == 0


def test_each_stream_has_a_key_of_its_own_which_is_sent_until_the_train_has_it():
    desk = driving()
    first = desk.last(StartVideo).key
    assert desk.said["X_KEY"].encode("latin-1") == first
    desk.train["N_STREAM"] = desk.said["N_STREAM"]
    desk.run()
    assert desk.said["X_KEY"] == ""
    desk.do(SwitchCamera, on=False)
    desk.do(SwitchCamera, setting="far")
    assert desk.said["M_CAMERA"] == 2
    assert first != desk.last(StartVideo).key == desk.said["X_KEY"].encode("latin-1")


def test_a_picture_is_placed_by_the_odometer_at_its_time_and_not_by_the_truth():
    desk = driving()
    desk.run(19)
    desk.show(age_ms=400, view=CabView(0, front=777.0, speed=33.0, visibility=90.0, boards=(BoardInView("B", 80.0),)))
    desk.run()
    assert desk.actor.display.odometer == 21.0
    assert desk.actor.display.picture == Picture(Scene(90.0, boards=(Board(80.0, "B"),)), odometer=16.0)
