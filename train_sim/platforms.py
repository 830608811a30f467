"""The passenger information on all platforms."""

from rail_model.actor import Actor, Address
from rail_model.messages.passengers import PLATFORMS, PlatformNotice


class PlatformDisplays(Actor):
    """Its event `display` is what waiting passengers see."""

    def __init__(self) -> None:
        super().__init__(PLATFORMS)

    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        if isinstance(payload, PlatformNotice):
            self.report("display", train=payload.train, station=payload.station, shows=payload.announcement.value)

    def wake(self, now_ms: int) -> None:
        """It has no deadlines."""
