"""What the console needs of a run, be it simulated or paired with a device."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from pathlib import Path

from atolab.errors import InputError
from atolab.scenario.events import AnyAction
from atolab.scenario.model import Scenario
from atolab.simulation.runtime import Runtime
from atolab.trace import EventRecord, PacketRecord
from rail_model.messages.traffic import TrainStatus

Reader = Callable[[PacketRecord | EventRecord], None]
_ON_THE_CLOCK = "a pairing keeps to the clock, since the other device cannot be made to wait"


class Source(ABC):
    """`scenario`, `runtime` and `start_ms` are set once it is open."""

    scenario: Scenario
    runtime: Runtime
    start_ms: int
    """From which the times of records count."""
    title: str
    pace: float
    """Times real time: 0 while paused, and infinite for as fast as it goes."""
    owns_time = False

    @abstractmethod
    async def open(self, reader: Reader, trace: Path) -> None:
        """Set the run up. From then on `reader` gets every record."""

    @abstractmethod
    async def play(self) -> None:
        """Returns when the run has ended by itself."""

    @abstractmethod
    async def aclose(self) -> None: ...

    @abstractmethod
    def perform(self, action: AnyAction) -> None:
        """It happens, with all that follows at once, at what is the runtime's time afterwards."""

    @abstractmethod
    def offers(self, action: type[AnyAction]) -> bool:
        """Whether the actor that carries out such an action is in this process."""

    def set_pace(self, pace: float) -> None:
        raise InputError(_ON_THE_CLOCK)

    def step(self, span_ms: int) -> None:
        raise InputError(_ON_THE_CLOCK)

    def reports(self) -> Mapping[str, TrainStatus]:
        """The latest of each train that is known by its status reports alone."""
        return {}
