"""Whoever drives, ETCS keeps the train short of the supervised location."""

import pytest

from ato_ob import AtoOnboard
from atolab.simulation import Bench
from protocol import codec
from protocol.ss139 import FULL_EFFORT, AtoState
from rail_model.actor import TrainAddresses
from rail_model.messages.vehicle import EtcsCommands
from tests.samples import KMH, branch_line, shuttle, suburban_unit

ADDRESSES = TrainAddresses.of("12")
SS139 = codec("ss139")
GAMMA = suburban_unit()
LAMBDA = suburban_unit(etcs_brakes={"kind": "lambda", "brake_percentage": 110})
FALLING = [{"start": 0, "gradient": 0}, {"start": 600, "gradient": -0.025}]
HANDS_OFF = {
    "when": {"train": "12", "ato_state": "EG"},
    "do": {"action": "move-lever", "train": "12", "position": 0, "duration": 3600},
}


class RunawayAto(AtoOnboard):
    """Once engaged, it asks for full traction for ever."""

    running_away = False

    def wake(self, now_ms):
        super().wake(now_ms)
        for receiver, packet in self.outbox:
            if receiver == ADDRESSES.vehicle:
                command = SS139.decode(packet.data)
                self.running_away |= command["M_ATO_State"] == AtoState.EG
                if self.running_away:
                    command |= {"M_ATO_State": AtoState.EG, "M_ATO_RTBRq": FULL_EFFORT, "Q_ATO_SupTB": 0}
                    packet.data = SS139.encode(command)


def run_towards_a_closed_marker(culprit, train=GAMMA, odometry=0.0, brakes_connected=True, **line):
    """The route beyond Market is withheld. Returns the marker there and the events."""
    scenario = shuttle(network=branch_line(**line), train_types={"unit": train})
    marker = next(m for m in scenario.network.markers if m.direction == "up" and 1600 < m.position < 1700)
    errors = {"mass": 0.0, "resistance": -0.2, "odometry": odometry, "exact": True}
    bench = Bench(
        scenario.revised(
            trains=[{"number": "12", "driver": "reckless" if culprit == "driver" else "ato", "errors": errors}],
            events=[{"when": {"time": 0}, "do": {"action": "withhold-route", "marker": marker.id}}, HANDS_OFF],
            limits={"overtime": 0},
        )
    )
    if culprit == "ato":
        bench.place(RunawayAto(ADDRESSES, train, (1, 1)))
    if not brakes_connected:
        vehicle = bench.actor(ADDRESSES.vehicle)
        receive = vehicle.receive

        def receive_without_brakes(now_ms, sender, payload):
            if isinstance(payload, EtcsCommands):
                payload = EtcsCommands(automatic_driving=payload.automatic_driving)
            receive(now_ms, sender, payload)

        vehicle.receive = receive_without_brakes
    events = []
    bench.observers.append(events.append)
    assert bench.run().verdict == "fail"
    return marker, events


def details(events, kind):
    return [event.details for event in events if event.kind == kind]


@pytest.mark.parametrize("culprit", ["ato", "driver"])
@pytest.mark.parametrize(
    "conditions",
    [{}, {"train": LAMBDA, "odometry": 0.01}, {"gradients": FALLING, "odometry": -0.01}],
    ids=["gamma", "lambda", "downhill"],
)
def test_etcs_stops_the_train_short_of_the_svl(culprit, conditions):
    marker, events = run_towards_a_closed_marker(culprit, **conditions)
    motion, first_brake = details(events, "motion"), details(events, "braked_by_etcs")[0]
    assert first_brake["speed"] > 70 * KMH
    assert max(found["position"] for found in motion) < marker.supervised_location
    assert max(found["speed"] for found in motion) < 92 * KMH
    assert motion[-1]["speed"] == 0
    assert ("AD" in [found["mode"] for found in details(events, "etcs_mode")]) == (culprit == "ato")


def test_passing_the_eoa_trips_the_train():
    marker, events = run_towards_a_closed_marker("driver")
    assert [found["mode"] for found in details(events, "etcs_mode")][-2:] == ["TR", "PT"]
    assert marker.position < details(events, "standstill")[-1]["position"] < marker.supervised_location


@pytest.mark.parametrize("culprit", ["ato", "driver"])
def test_it_is_the_brake_command_of_etcs_that_does_it(culprit):
    marker, events = run_towards_a_closed_marker(culprit, brakes_connected=False)
    assert max(found["position"] for found in details(events, "motion")) > marker.supervised_location
