"""Simulates a scenario for what one train's camera would see."""

from atolab.errors import InputError
from atolab.scenario import Scenario
from atolab.scenario.remote import RemoteDriving
from atolab.simulation import Bench
from rail_model.actor import Actor, Address, RemoteAddresses
from rail_model.messages.gateway import GATEWAY_CYCLE_MS, CabView


def record_ride(scenario: Scenario, number: str | None, start_s: float, duration_s: float) -> list[CabView]:
    """From `start_s` after the planned departure of that train, or of the first. The train is given a camera."""
    number = number or next(iter(scenario.setups))
    if number not in scenario.setups:
        raise InputError(f"{scenario.name}: no train {number!r}; there are {', '.join(scenario.setups)}")
    setup = scenario.setups[number]
    fitted = setup if setup.remote else setup.revised(remote=RemoteDriving())
    bench = Bench(scenario.revised(trains=tuple({**scenario.setups, number: fitted}.values())))
    start_ms = scenario.timetable.utc_ms(scenario.itineraries[number].service.first_departure) + round(1000 * start_s)
    recorder = _Recorder(bench.actor(RemoteAddresses.of(number).camera), start_ms)
    bench.place(recorder)
    bench.run(until_ms=start_ms + round(1000 * duration_s) + GATEWAY_CYCLE_MS)
    if not recorder.views:
        raise InputError(f"{scenario.name}: the run is over {start_s:g} s after train {number} departs; start earlier")
    return recorder.views


class _Recorder(Actor):
    """It stands in front of the train's own camera, which a remote operator in the scenario goes on using."""

    def __init__(self, camera: Actor, start_ms: int) -> None:
        super().__init__(camera.address)
        self.outbox, self.events, self.deadline_ms = camera.outbox, camera.events, camera.deadline_ms
        self.views: list[CabView] = []
        self._camera = camera
        self._start_ms = start_ms

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if isinstance(payload, CabView) and now_ms >= self._start_ms:
            self.views.append(payload)
        self._camera.receive(now_ms, sender, payload)
        self.deadline_ms = self._camera.deadline_ms

    def wake(self, now_ms: int) -> None:
        self._camera.wake(now_ms)
        self.deadline_ms = self._camera.deadline_ms
