"""An all-stations journey on any line, timed from the fastest run that ETCS allows."""

from collections.abc import Sequence

from atolab.running_times import fastest_running_times
from atolab.scenario.model import Scenario
from rail_model.engineering import with_default_equipment
from rail_model.network import Network
from rail_model.timetable import Call, Service, Timetable
from rail_model.train import Train

RUNNING_NUMBER = "1001"
FIRST_DEPARTURE = 8 * 3600
DWELL = 30
LONGEST_JOURNEY = 39 * 3600


def all_stations(network: Network, train: Train, supplement: float, assumptions: Sequence[str] = ()) -> Scenario:
    """One train up the line, at each station's first platform. `supplement` is a share of each running time.

    Raises ValueError if the line has no such journey, or the train cannot make it.
    """
    network, notes = with_default_equipment(network)
    stations = [station.name for station in sorted(network.stations, key=lambda found: found.platforms[0].start)]
    if len(stations) < 2:
        raise ValueError(f"a journey needs two stations, and the line has {len(stations)}")
    untimed = _scenario(network, train, _service(stations, [1] * (len(stations) - 1)))
    fastest = fastest_running_times(network, train, untimed.timetable.services[0])
    service = _service(stations, [max(round(time * (1 + supplement)), 1) for time in fastest])
    if service.last_arrival - service.first_departure > LONGEST_JOURNEY:
        raise ValueError(f"the journey would take more than {LONGEST_JOURNEY // 3600} hours")
    timing = f"timetable: {supplement * 100:g} % over the fastest run that ETCS allows, {DWELL} s at each stop"
    return _scenario(network, train, service).revised(assumptions=(*assumptions, *notes, timing))


def _scenario(network: Network, train: Train, service: Service) -> Scenario:
    timetable = Timetable(services=(service,))
    return Scenario(name=network.name, network=network, train_types={train.name: train}, timetable=timetable)


def _service(stations: list[str], running_times: list[int]) -> Service:
    calls = [Call(station=stations[0], departure=FIRST_DEPARTURE)]
    departure = FIRST_DEPARTURE
    for station, running_time in zip(stations[1:], running_times, strict=True):
        arrival = departure + running_time
        departure = arrival + DWELL
        calls.append(Call(station=station, arrival=arrival, departure=None if station == stations[-1] else departure))
    return Service(number=RUNNING_NUMBER, calls=tuple(calls))
