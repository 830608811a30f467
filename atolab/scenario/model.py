"""A whole scenario, with its parts checked against each other."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, StrictInt, model_validator

from atolab.scenario.checks import below, check_events, check_manning, require_among
from atolab.scenario.events import ScenarioEvent
from atolab.scenario.faults import RadioFaults
from atolab.scenario.remote import RemoteDriving
from protocol.ss126.codes import EXTENDED
from rail_model.automation import DRIVERLESS
from rail_model.base import InconsistencyError, Model, Name, require_unique
from rail_model.duties import DUTIES, Crew
from rail_model.engineering import with_default_equipment
from rail_model.itinerary import Itinerary
from rail_model.messages.relay import Bearer
from rail_model.network import Network
from rail_model.timetable import RunningNumber, Timetable
from rail_model.train import Train
from rail_model.units import DURATION, Duration, Length, within
from train_sim.actions import CREWS, CrewName, DrivingStyle, SplitTrain
from train_sim.model_errors import ModelErrors
from train_sim.recording import RecordedList

FIRST_ENGINE = 1001


class TrainSetup(Model):
    """The train that runs a service."""

    number: RunningNumber
    type: Name | None = None
    """A key of `train_types`; not needed where there is only one."""
    engine: Annotated[int, Field(ge=0, le=2**24 - 1)] | None = None
    """NID_ENGINE."""
    driver: DrivingStyle = DrivingStyle.ATO
    preparation: Annotated[Duration, within(DURATION, 0, 3600)] = 45.0
    """How long before its departure the train appears at its first platform and powers up."""
    position_known: bool = True
    """Whether ETCS remembers where it is. If not, the mission starts in SR."""
    ato_on: bool = True
    """Whether the ATO-OB is energised with the train. If not, it waits for `switch-ato`."""
    errors: ModelErrors = ModelErrors()
    crew: CrewName | None = None
    """Without it, the least that the train's grade of automation needs."""
    perception: tuple[RecordedList, ...] = ()
    """Recorded object lists, in the place of the sensor model."""
    remote: RemoteDriving | None = None


class Radio(Model):
    delay: Annotated[Duration, within(DURATION, 0, 30)] = 0.25
    """One way."""
    profile: Literal["b1", "ktcs"] = "b1"
    """The layout of SUBSET-126."""
    bearer: Bearer = "direct"
    faults: RadioFaults | None = None

    @model_validator(mode="after")
    def _suits_the_bearer(self) -> Self:
        if self.bearer == "packet-44" and self.profile != "b1":
            raise InconsistencyError(f"packet 44 carries the profile b1, not {self.profile}", "profile")
        if self.bearer == "packet-44" and self.faults and self.faults.affects == "ato":
            raise InconsistencyError("over packet 44 the ATO has no radio of its own to be faulty", "faults", "affects")
        return self


class Limits(Model):
    """What a run must keep to for the verdict `pass`."""

    stop_error: Length = 0.5
    lateness: Duration = 30.0
    """Early counts like late."""
    etcs_interventions: Annotated[int, Field(ge=0)] = 0
    overtime: Duration = 600.0
    """The run is ended this long after the last planned arrival."""


class Scenario(Model):
    name: Name = "unnamed scenario"
    seed: StrictInt = 1
    network: Network
    train_types: Annotated[dict[Name, Train], Field(min_length=1)]
    timetable: Timetable
    trains: tuple[TrainSetup, ...] = ()
    """Every service runs. One that is not listed here gets the defaults."""
    radio: Radio = Radio()
    limits: Limits = Limits()
    events: tuple[ScenarioEvent, ...] = ()
    assumptions: tuple[str, ...] = ()
    """What was filled in where the source files were silent."""

    @cached_property
    def setups(self) -> dict[str, TrainSetup]:
        """By running number, for every service, with its type and engine filled in."""
        listed = {setup.number: setup for setup in self.trains}
        taken = {setup.engine for setup in self.trains}
        free = (engine for engine in range(FIRST_ENGINE, 2**24) if engine not in taken)
        setups = (listed.get(s.number) or TrainSetup(number=s.number) for s in self.timetable.services)
        return {
            setup.number: setup.revised(
                type=setup.type or next(iter(self.train_types)),
                engine=next(free) if setup.engine is None else setup.engine,
            )
            for setup in setups
        }

    @cached_property
    def itineraries(self) -> dict[str, Itinerary]:
        found = {}
        for index, service in enumerate(self.timetable.services):
            with below("timetable", "services", index):
                found[service.number] = Itinerary(self.network, service)
        return found

    @property
    def wire_profile(self) -> str:
        """The profile under which any of its SUBSET-126 packets decodes on its own."""
        is_driverless = any(train.automation.grade >= DRIVERLESS for train in self.train_types.values())
        return self.radio.profile + (EXTENDED if self.timetable.rules.extensions or is_driverless else "")

    def train(self, number: str) -> Train:
        return self.train_types[self.setups[number].type or ""]

    def crew(self, number: str) -> Crew:
        """Who is on board at the start."""
        named = self.setups[number].crew
        return CREWS[named] if named else DUTIES[self.train(number).automation.grade].crew

    @cached_property
    def split_off(self) -> set[str]:
        """The services that begin as the rear of another train."""
        return {event.do.leaves for event in self.events if isinstance(event.do, SplitTrain) and event.do.leaves}

    def equipped(self) -> "Scenario":
        """With default markers and balises where the network has none."""
        network, notes = with_default_equipment(self.network)
        return self.revised(network=network, assumptions=(*self.assumptions, *notes)) if notes else self

    @model_validator(mode="after")
    def _trains_match_services(self) -> Self:
        numbers = [service.number for service in self.timetable.services]
        require_unique((setup.number for setup in self.trains), "trains", "number")
        require_unique((s.engine if s.engine is not None else object() for s in self.trains), "trains", "engine")
        for index, setup in enumerate(self.trains):
            require_among(setup.number, numbers, "service", "trains", index, "number")
            if setup.type is not None:
                require_among(setup.type, self.train_types, "train type", "trains", index, "type")
        typed = {setup.number for setup in self.trains if setup.type}
        for index, number in enumerate(numbers):
            if len(self.train_types) > 1 and number not in typed:
                cause = f"there are several train types, so {number} needs an entry with its type under 'trains'"
                raise InconsistencyError(cause, "timetable", "services", index)
        return self

    @model_validator(mode="after")
    def _bearer_carries_the_extensions(self) -> Self:
        if self.timetable.rules.extensions and self.radio.bearer != "direct":
            raise InconsistencyError("packet 44 does not carry them", "timetable", "rules", "extensions")
        for number in self.setups if self.radio.bearer != "direct" else ():
            if self.train(number).automation.grade >= DRIVERLESS and self.crew(number) is not Crew.DRIVER:
                cause = f"packet 44 does not carry the repository, which train {number} needs to run without a driver"
                raise InconsistencyError(cause, "radio", "bearer")
        return self

    @model_validator(mode="after")
    def _trains_fit_the_network(self) -> Self:
        for index, (number, itinerary) in enumerate(self.itineraries.items()):
            length, path = self.train(number).length, itinerary.path
            for call in (0, len(itinerary.calls) - 1):
                front = itinerary.calls[call].front_position(length)
                if front - length < path.start or front > path.end:
                    cause = f"a train of {length:g} m at this platform would reach beyond the end of the track"
                    raise InconsistencyError(cause, "timetable", "services", index, "calls", call)
        return self

    @model_validator(mode="after")
    def _trains_and_events_make_sense(self) -> Self:
        check_manning(self)
        check_events(self)
        return self
