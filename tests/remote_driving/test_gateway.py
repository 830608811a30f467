import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocol.remote import Alert, Control, Hindrance, PictureState
from rail_model.actor import Interface, Packet
from rail_model.messages.gateway import Controller, EtcsHealth, IsolateEtcs, RemoteDemand
from rail_model.messages.video import ChangeCamera, StartVideo, StopVideo
from tests.remote_driving.rig import AT, CAMERAS, WRAP, OnBoard

STOP = RemoteDemand(-1.0, emergency_brake=True)
DRIVING = (Control.CENTRE, Hindrance.NONE)


@pytest.fixture
def train():
    return OnBoard().set_off()


def test_lever_horn_and_emergency_brake_reach_the_vehicle(train):
    train.deliver(AT.centre, train.command(M_LEVER=-30, Q_HORN=1, Q_EMERGENCY=1))
    assert train.demand == RemoteDemand(-0.3, emergency_brake=True, horn=True)


def test_it_stops_after_half_a_second_without_commands_and_the_horn_ends(train):
    train.run(1, Q_HORN=1)
    train.idle(4)
    assert train.demand == RemoteDemand(0.5, horn=True)
    train.idle()
    assert (train.state, train.demand) == ((Control.STOPPED, Hindrance.NO_COMMANDS), STOP)


@pytest.mark.parametrize(("age_ms", "is_obeyed"), [(1000, True), (1001, False), (-1, False), (2**31, False)])
def test_the_age_limit(train, age_ms, is_obeyed):
    train.run(6, age_ms=age_ms, M_LEVER=20)
    assert train.state == (DRIVING if is_obeyed else (Control.STOPPED, Hindrance.STALE_COMMANDS))
    assert train.demand == (RemoteDemand(0.2) if is_obeyed else STOP)


def test_a_replayed_command_is_never_obeyed(train):
    recorded = train.command(M_LEVER=100)
    train.deliver(AT.centre, recorded)
    train.run(1, M_LEVER=0)
    seen = set()
    for _ in range(30):
        train.deliver(AT.centre, recorded)
        train.idle()
        seen.add(train.demand)
    assert seen == {RemoteDemand(0.0), STOP}
    assert train.state == (Control.STOPPED, Hindrance.REPLAYED_COMMANDS)


def test_an_overtaken_command_does_not_undo_the_brake(train):
    traction, brake = train.command(M_LEVER=100), train.command(M_LEVER=-80)
    train.deliver(AT.centre, brake)
    train.deliver(AT.centre, traction)
    assert train.demand == RemoteDemand(-0.8)


def test_time_stamps_and_sequence_numbers_wrap():
    train = OnBoard(now_ms=400 * WRAP - 1000)
    train.sequence = WRAP - 8
    train.set_off().run(20, age_ms=300, picture_age_ms=500)
    assert train.state == DRIVING


@pytest.mark.parametrize(
    ("changes", "hindrance"),
    [
        ({"NID_PERMISSION": 0}, Hindrance.NO_PERMISSION),
        ({"Q_PICTURE": PictureState.DEGRADED}, Hindrance.POOR_PICTURE),
        ({"Q_PICTURE": PictureState.FROZEN}, Hindrance.POOR_PICTURE),
        ({"Q_PICTURE": PictureState.NONE}, Hindrance.POOR_PICTURE),
        ({"picture_age_ms": 1501}, Hindrance.OLD_PICTURE),
        ({"V_PERMITTED": 12}, Hindrance.OVERSPEED),
        ({"D_PERMITTED": 0}, Hindrance.END_OF_PERMISSION),
    ],
)
def test_a_stop_holds_until_a_new_claim_at_standstill(train, changes, hindrance):
    train.run(1, **changes)
    train.run()
    assert (train.state, train.demand) == ((Control.STOPPED, hindrance), STOP)
    train.set(speed=0.0)
    train.run()
    assert (train.state, train.demand) == ((Control.STOPPED, hindrance), RemoteDemand(-1.0))
    train.run(N_CLAIM=2, M_LEVER=0)
    assert train.state == DRIVING


@pytest.mark.parametrize(
    ("changes", "speed", "hindrance"),
    [
        ({"NID_PERMISSION": 0}, 0.0, Hindrance.NO_PERMISSION),
        ({"Q_PICTURE": PictureState.NONE}, 0.0, Hindrance.POOR_PICTURE),
        ({"M_LEVER": 1}, 0.0, Hindrance.LEVER_IN_TRACTION),
        ({}, 0.1, Hindrance.MOVING),
    ],
)
def test_a_hindered_claim_leaves_the_train_alone(changes, speed, hindrance):
    train = OnBoard()
    train.set(speed=speed)
    train.idle()
    train.run(**changes)
    assert (train.state, train.messages) == ((Control.LOCAL, hindrance), [])


def test_the_permitted_distance_counts_from_each_new_permission(train):
    train.set(distance=500.0)
    train.idle()
    train.run(NID_PERMISSION=8, D_PERMITTED=100)
    train.set(distance=599.0)
    train.run(NID_PERMISSION=8, D_PERMITTED=100)
    assert train.state == DRIVING
    train.set(distance=600.0)
    train.idle()
    assert train.state == (Control.STOPPED, Hindrance.END_OF_PERMISSION)


def test_a_train_that_is_let_go_on_the_move_is_stopped_first(train):
    train.run(N_CLAIM=0)
    assert (train.state, train.demand) == ((Control.STOPPED, Hindrance.RELEASED), STOP)
    train.set(speed=0.0)
    train.run(N_CLAIM=0)
    assert (train.state[0], train.vehicle.controller) == (Control.LOCAL, Controller.NOBODY)


def test_the_old_claim_does_not_outlive_an_override(train):
    train.set(controller=Controller.ATTENDANT, speed=0.0)
    train.idle()
    train.messages.clear()
    train.run(M_LEVER=0)
    assert (train.state[0], train.said["Q_ALERTS"]) == (Control.ATTENDANT, Alert.OVERRIDE | Alert.ETCS_FAILED)
    train.set(controller=Controller.NOBODY)
    train.run(M_LEVER=0)
    assert (train.state[0], train.messages) == (Control.LOCAL, [])


def test_etcs_is_isolated_only_under_a_claim_made_after_it_failed():
    train = OnBoard(etcs=EtcsHealth.WORKING).set_off()
    train.set(etcs=EtcsHealth.FAILED, speed=0.0)
    train.idle()
    train.run()
    assert (train.state, train.last(IsolateEtcs)) == ((Control.STOPPED, Hindrance.ETCS_FAILURE), None)
    train.run(N_CLAIM=2, M_LEVER=0)
    assert train.last(IsolateEtcs)


def test_a_restarted_centre_is_heard_once_its_predecessor_is_forgotten(train):
    train.set(speed=0.0)
    train.sequence = -3
    train.idle(10)
    train.run(N_CLAIM=9, M_LEVER=0)
    assert train.state == DRIVING


def test_only_this_trains_centre_is_obeyed(train):
    train.deliver("centre/13", train.command(M_LEVER=100))
    train.deliver(AT.centre, train.command(M_LEVER=100, NID_ENGINE=1002))
    assert (train.actor.bad_packets, train.demand) == (2, RemoteDemand(0.5))


@given(st.binary(max_size=80))
def test_bytes_that_are_no_command_are_counted_and_change_nothing(data):
    train = OnBoard().set_off()
    train.deliver(AT.centre, Packet(Interface.REMOTE, data))
    train.idle()
    assert (train.actor.bad_packets, train.demand) == (1, RemoteDemand(0.5))


def test_the_camera_starts_once_for_each_key():
    train, key = OnBoard(), bytes(range(200, 230))
    on = {"N_CLAIM": 0, "N_STREAM": 4, "X_KEY": key.decode("latin-1")}
    for setting in (1, 2, 3, 0, 1):
        train.run(M_CAMERA=setting, **on)
    assert train.messages == [StartVideo(key, CAMERAS[0]), ChangeCamera(CAMERAS[1]), StopVideo()]
    assert (train.said["N_STREAM"], train.actor.bad_packets) == (4, 3)
