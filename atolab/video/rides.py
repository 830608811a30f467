"""Simulates a scenario for what one train's camera would see."""

from atolab.errors import InputError
from atolab.scenario import Scenario
from atolab.simulation import Bench
from rail_model.actor import Actor, Address, RemoteAddresses
from rail_model.messages.gateway import GATEWAY_CYCLE_MS, CabView


def record_ride(scenario: Scenario, number: str | None, start_s: float, duration_s: float) -> list[CabView]:
    """From `start_s` after the planned departure of that train, or of the first. The train is given a camera."""
    number = number or next(iter(scenario.setups))
    if number not in scenario.setups:
        raise InputError(f"{scenario.name}: no train {number!r}; there are {', '.join(scenario.setups)}")
    train = scenario.train(number)
    fitted = train.revised(automation=train.automation.revised(remote_control=True))
    bench = Bench(scenario.revised(train_types={**scenario.train_types, scenario.setups[number].type: fitted}))
    start_ms = scenario.timetable.utc_ms(scenario.itineraries[number].service.first_departure) + round(1000 * start_s)
    recorder = _Recorder(RemoteAddresses.of(number).camera, start_ms)
    bench.place(recorder)
    bench.run(until_ms=start_ms + round(1000 * duration_s) + GATEWAY_CYCLE_MS)
    if not recorder.views:
        raise InputError(f"{scenario.name}: the run is over {start_s:g} s after train {number} departs; start earlier")
    return recorder.views


class _Recorder(Actor):
    def __init__(self, address: Address, start_ms: int) -> None:
        super().__init__(address)
        self.views: list[CabView] = []
        self._start_ms = start_ms

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if isinstance(payload, CabView) and now_ms >= self._start_ms:
            self.views.append(payload)

    def wake(self, now_ms: int) -> None:
        """It has no deadline."""
