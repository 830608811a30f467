"""The simulated driver, on the whole bench or before a scripted display."""

import pytest

from atolab.simulation import Bench
from rail_model.messages.driver import AtoStatus, Button, Display, DoorAdvice, EnterData, Prompt, StopAccuracy
from rail_model.messages.vehicle import EtcsCommands
from rail_model.timetable import Timetable
from tests.samples import KMH, branch_line, shuttle, suburban_unit
from train_sim import Ground
from train_sim.actions import Distract, DrivingStyle, EnterNumber, MoveLever, NoticeRestriction
from train_sim.doors import DoorState, DoorSystem
from train_sim.driver import PATIENCE_MS, Driver
from train_sim.duty import Duty
from train_sim.dynamics import Dynamics
from train_sim.footprint import Footprint
from train_sim.jogging import Jog
from train_sim.model_errors import Deviation
from train_sim.surroundings import Surroundings
from train_sim.tcms import Desk, Tcms


class Cab:
    """The shuttle at Harbour, 60 s before it is due out. The train stays as it is put."""

    def __init__(self, style=DrivingStyle.ATO, speed=0.0):
        scenario = shuttle()
        train, itinerary = scenario.train("12"), scenario.itineraries["12"]
        self.footprint = Footprint("12", Ground(scenario.network, {}), itinerary.path, 195, train.length)
        dynamics = Dynamics(train, Deviation(0, 0, 0))
        dynamics.speed = speed
        dynamics.sense(Surroundings(itinerary.path, train.length))
        self.tcms, self.inputs = Tcms(dynamics, DoorSystem(train.doors), Desk(active=True)), []
        self.duty = duty = Duty(itinerary, scenario.timetable, self.footprint)
        self.now_ms = duty.departure_ms - 60_000
        self.driver = Driver(style, duty, self.tcms, self.footprint, self.inputs.append)

    def show(self, seconds, mode, **shown):
        """Return the lever's last position."""
        self.driver.display = Display(mode, **{"authority_distance": 3000.0, "permitted_speed": 80 * KMH, **shown})
        for _ in range(round(10 * seconds)):
            self.tcms.doors.step(self.now_ms)
            self.driver.act(self.now_ms)
            self.now_ms += 100
        return self.tcms.desk.lever


@pytest.mark.parametrize(
    ("mode", "shown", "answer"),
    [
        ("SB", {"prompt": Prompt.ENTER_DATA}, EnterData("D12", "12")),
        ("SB", {"prompt": Prompt.START}, Button.START),
        ("TR", {"prompt": Prompt.ACKNOWLEDGE}, Button.ACKNOWLEDGE),
        ("FS", {"ato_status": AtoStatus.READY}, Button.ATO_ENGAGE),
        ("AD", {"ato_status": AtoStatus.DISENGAGING}, Button.ATO_DISENGAGE),
    ],
)
def test_the_display_is_answered_after_a_reaction_time_and_again_if_nothing_happens(mode, shown, answer):
    cab, heard = Cab(), []
    for seconds in (0.4, 2, 2):
        cab.show(seconds, mode, **shown)
        heard.append(list(cab.inputs))
    assert heard == [[], [answer], [answer, answer]]


def test_after_a_trip_the_driver_does_not_start_again():
    cab = Cab()
    assert (cab.show(90, "PT", prompt=Prompt.START), cab.inputs) == (0, [])


@pytest.mark.parametrize(("style", "wait"), [(DrivingStyle.ATO, PATIENCE_MS / 1000), (DrivingStyle.MANUAL, 0)])
def test_the_driver_sets_off_by_hand_on_time_or_after_waiting_for_the_ato(style, wait):
    cab = Cab(style)
    assert cab.show(59.5 + wait, "FS") == 0
    assert cab.show(1, "FS") > 0


@pytest.mark.parametrize("shown", [{"train_hold": True}, {"authority_distance": 50.0}])
def test_the_driver_stays_while_held_or_without_room_to_clear_the_platform(shown):
    assert Cab(DrivingStyle.MANUAL).show(90, "FS", **shown) == 0


def test_the_driver_works_the_doors_as_advised():
    cab = Cab()
    cab.show(5, "AD", door_advice=DoorAdvice.OPEN_LEFT)
    assert (cab.tcms.doors.state, cab.tcms.doors.side) == (DoorState.OPEN, "left")
    cab.show(5, "AD", door_advice=DoorAdvice.CLOSE)
    assert cab.tcms.doors.closed


@pytest.mark.parametrize(("front", "closed"), [(3295, False), (3400, True)])
def test_the_doors_stay_closed_beyond_the_last_platform(front, closed):
    cab = Cab(DrivingStyle.MANUAL, speed=10)
    cab.footprint.front = 3000
    cab.show(1, "FS")
    cab.footprint.front, cab.tcms.dynamics.speed = front, 0.0
    cab.show(15, "FS")
    assert (cab.tcms.doors.closed, cab.driver.finished) == (closed, True)


def test_a_lever_held_by_order_keeps_the_driver_from_engaging():
    cab = Cab(speed=10)
    cab.driver.instruct(cab.now_ms, MoveLever(train="12", position=0.3, duration=5))
    assert (cab.show(4.9, "FS", ato_status=AtoStatus.READY), cab.inputs) == (0.3, [])
    assert (cab.show(1, "FS", ato_status=AtoStatus.READY), cab.inputs) == (0, [Button.ATO_ENGAGE])


@pytest.mark.parametrize(("mode", "status"), [("FS", AtoStatus.READY), ("AD", AtoStatus.SELECTED)])
def test_the_driver_brakes_for_the_stop_unless_the_ato_does(mode, status):
    cab = Cab(speed=15)
    cab.footprint.front = 1480
    assert cab.show(1, mode, ato_status=status) < -0.2


@pytest.mark.parametrize("gradient", [-8, -25])
def test_the_ato_is_engaged_on_a_descent_that_needs_the_brake(gradient):
    steps = [{"start": 0, "gradient": "0 permille"}, {"start": 220, "gradient": f"{gradient} permille"}]
    calls = [{"station": "Harbour", "departure": "08:00"}, {"station": "Market", "arrival": "08:02:10"}]
    scenario = shuttle(
        network=branch_line(gradients=steps),
        timetable=Timetable.model_validate({"services": [{"number": "12", "calls": calls}]}),
        trains=[{"number": "12", "driver": "manual", "preparation": 20}],
        events=[{"when": {"train": "12", "passes": 600}, "do": {"action": "drive", "train": "12", "style": "ato"}}],
    )
    bench, records = Bench(scenario), []
    bench.observers.append(records.append)
    assert bench.run().failures == ()
    ordered_ms = next(r.time_ms for r in records if r.kind == "motion" and r.details["position"] > 590)
    changes = [r for r in records if r.kind == "ato_state" and ordered_ms < r.time_ms < ordered_ms + 8000]
    assert [record.details["state"] for record in changes] == ["RE", "EG"]


def test_the_driver_closes_doors_that_the_ato_leaves_open():
    cab = Cab()
    cab.show(5, "AD", door_advice=DoorAdvice.OPEN_LEFT)
    cab.show(5, "AD", door_advice=DoorAdvice.ARE_OPEN, dwell_time=4)
    assert cab.tcms.doors.state is DoorState.OPEN
    cab.show(5, "AD", door_advice=DoorAdvice.ARE_OPEN, dwell_time=3)
    assert cab.tcms.doors.closed


def test_a_distracted_driver_answers_afterwards():
    cab = Cab(speed=10)
    cab.driver.instruct(cab.now_ms, Distract(train="12", duration=8))
    cab.show(8, "AD", ato_status=AtoStatus.DISENGAGING)
    assert cab.inputs == []
    cab.show(1, "AD", ato_status=AtoStatus.DISENGAGING)
    assert cab.inputs == [Button.ATO_DISENGAGE]


def test_a_new_running_number_is_entered_at_once_and_at_every_later_prompt():
    cab = Cab()
    cab.driver.instruct(cab.now_ms, EnterNumber(train="12", number="34"))
    cab.show(1, "SB", prompt=Prompt.ENTER_DATA)
    assert cab.inputs == [EnterData("D12", "34")] * 2


@pytest.mark.parametrize(
    ("front", "permitted", "takes_over"), [(400, 80, True), (650, 80, True), (650, 40, False), (900, 80, False)]
)
def test_the_driver_keeps_to_a_restriction_by_hand_unless_etcs_does(front, permitted, takes_over):
    cab = Cab(speed=10)
    cab.footprint.front = front
    cab.driver.instruct(cab.now_ms, NoticeRestriction(train="12", start=600, end=700, speed=40 * KMH))
    cab.show(1, "AD", ato_status=AtoStatus.ENGAGED, permitted_speed=permitted * KMH)
    assert cab.inputs == [Button.ATO_DISENGAGE] * takes_over


@pytest.mark.parametrize(("error", "direction"), [(-8, 1), (1.5, -1), (3, None)])
def test_the_driver_sets_back_no_further_than_etcs_allows(error, direction):
    cab = Cab()
    cab.duty.advance()
    cab.footprint.front = cab.duty.stop + error
    shown = {
        "ato_status": AtoStatus.SELECTED,
        "stop_accuracy": StopAccuracy.BEYOND if error > 0 else StopAccuracy.SHORT,
    }
    cab.show(1, "AD", **shown)
    assert cab.inputs == [Button.ATO_DISENGAGE] * bool(direction)
    if direction:
        assert cab.show(1, "FS", **shown) > 0
        assert (cab.tcms.desk.direction, cab.tcms.doors.closed) == (direction, True)


def test_the_driver_does_not_draw_up_beyond_the_authority():
    cab = Cab()
    cab.duty.advance()
    cab.footprint.front = cab.duty.stop - 8
    assert cab.show(5, "FS", stop_accuracy=StopAccuracy.SHORT, authority_distance=6.0) == 0


@pytest.mark.parametrize("distance", [0.6, 15, -0.6, -6])
@pytest.mark.parametrize("gradient", [-25, 0, 25])
@pytest.mark.parametrize("brake", [{}, {"delay": 1.5, "lag": 3, "release_lag": 6}])
def test_jogging_ends_on_the_mark_without_running_much_too_far(distance, gradient, brake):
    train = suburban_unit()
    train = train.revised(friction_brake=train.friction_brake.revised(**brake))
    train = train.revised(dynamic_brake=None) if brake else train
    path = shuttle(network=branch_line(gradients=[{"start": 0, "gradient": gradient / 1000}])).itineraries["12"].path
    surroundings, dynamics = Surroundings(path, train.length), Dynamics(train, Deviation(mass=0.05))
    surroundings.move_to(1000)
    tcms = Tcms(dynamics, DoorSystem(None), Desk(active=True))
    tcms.etcs, jog, furthest = EtcsCommands(), Jog(tcms, near_enough=0.25), 0.0
    ahead = distance
    for now_ms in range(0, 90_000, 50):
        dynamics.sense(surroundings)
        tcms.desk.lever, tcms.demand.direction = jog.lever(ahead), tcms.desk.direction
        if jog.done:
            break
        ahead -= dynamics.step(tcms.decide(now_ms), 0.25)
        furthest = max(furthest, -ahead if distance > 0 else ahead)
    assert (jog.done, tcms.desk.direction) == (True, 1)
    assert abs(ahead) <= 0.25
    slow_brake_downhill = bool(brake) and gradient * distance < 0
    assert furthest < (3 if slow_brake_downhill else 0.5)
