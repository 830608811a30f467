import pytest

from protocol.ss139 import FULL_EFFORT, AtoState
from rail_model.infrastructure import Side
from rail_model.messages.vehicle import EtcsCommands
from tests.train_sim.test_dynamics import IDEAL, moving, surroundings
from train_sim.doors import DoorSystem
from train_sim.tcms import ATO_TIMEOUT_MS, Desk, Tcms


@pytest.fixture
def tcms():
    """In AD, with the ATO asking for half of the traction."""
    dynamics = moving(5)
    dynamics.sense(surroundings())
    tcms = Tcms(dynamics, DoorSystem(IDEAL.doors), Desk(active=True))
    tcms.etcs = EtcsCommands(automatic_driving=True)
    tcms.hear_ato(0, {"M_ATO_State": AtoState.EG, "M_ATO_RTBRq": FULL_EFFORT // 2, "Q_ATO_SupTB": 0})
    return tcms


def test_the_train_obeys_the_ato_only_in_automatic_driving(tcms):
    assert tcms.decide(50).traction == pytest.approx(65e3, rel=1e-3)
    tcms.etcs = EtcsCommands()
    assert tcms.decide(100).traction == 0


@pytest.mark.parametrize("command", ["service_brake", "emergency_brake", "traction_cut_off"])
def test_etcs_overrules_the_ato(tcms, command):
    tcms.etcs = EtcsCommands(automatic_driving=True, **{command: True})
    demand = tcms.decide(50)
    assert demand.traction == 0
    assert (bool(demand.friction_brake), demand.emergency_brake) == (tcms.etcs.service_brake, tcms.etcs.emergency_brake)


def test_the_drivers_brake_overrules_the_ato(tcms):
    tcms.desk.lever = -0.25
    demand = tcms.decide(50)
    assert (demand.traction, demand.dynamic_brake) == pytest.approx((0, 60e3))


def test_a_silent_ato_gets_the_full_service_brake(tcms):
    assert tcms.decide(ATO_TIMEOUT_MS + 50).friction_brake == IDEAL.friction_brake.max_force


def test_open_doors_block_traction(tcms):
    tcms.doors.open(0, Side.LEFT)
    assert tcms.decide(50).traction == 0
