"""A service laid onto a network: its path, and the place of each call."""

from dataclasses import dataclass

from rail_model.base import InconsistencyError
from rail_model.infrastructure import Direction, Platform
from rail_model.network import Network
from rail_model.path import Path
from rail_model.timetable import Call, Service


@dataclass(frozen=True)
class PlacedCall:
    call: Call
    platform: Platform
    position: float
    """The running position of the timing point."""

    def front_position(self, train_length: float) -> float:
        """The running position of the front of a train that is aligned with the timing point."""
        return self.position + self.call.alignment.front_offset(train_length)


class Itinerary:
    """Raises InconsistencyError, with a place below the service, if the network cannot carry it."""

    def __init__(self, network: Network, service: Service) -> None:
        self.service = service
        platforms = [_platform(network, call, index) for index, call in enumerate(service.calls)]
        direction = Direction.UP if platforms[-1].start > platforms[0].start else Direction.DOWN
        self.calls = [
            PlacedCall(call, platform, direction.sign * platform.stopping_point(direction, call.alignment))
            for call, platform in zip(service.calls, platforms, strict=True)
        ]
        for index in range(1, len(self.calls)):
            if self.calls[index].position <= self.calls[index - 1].position:
                cause = f"{service.calls[index].station!r} does not lie beyond {service.calls[index - 1].station!r}"
                raise InconsistencyError(f"{cause}; a service runs in one direction", "calls", index, "station")
        try:
            self.path = Path.through(network, direction, [platform.track for platform in platforms])
        except ValueError as error:
            raise InconsistencyError(str(error), "calls") from None


def _platform(network: Network, call: Call, index: int) -> Platform:
    station = network.station_by_name.get(call.station)
    if station is None:
        cause = f"no station {call.station!r}; the stations are {', '.join(network.station_by_name) or 'none'}"
        raise InconsistencyError(cause, "calls", index, "station")
    for platform in station.platforms:
        if call.platform in (None, platform.id):
            return platform
    known = ", ".join(platform.id for platform in station.platforms)
    raise InconsistencyError(f"no platform {call.platform!r}; there are {known}", "calls", index, "platform")
