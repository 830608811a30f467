"""A whole scenario, with its parts checked against each other."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, StrictInt, model_validator

from atolab.scenario.events import RestartHtd, ScenarioEvent
from atolab.scenario.faults import RadioFaults
from protocol.ss126.codes import EXTENDED
from rail_model.base import InconsistencyError, Model, Name, require_unique
from rail_model.engineering import with_default_equipment
from rail_model.itinerary import Itinerary
from rail_model.messages.relay import Bearer
from rail_model.network import Network
from rail_model.orders import AnyOrder, check_order
from rail_model.timetable import RunningNumber, Timetable
from rail_model.train import Train
from rail_model.units import DURATION, Duration, Length, within
from train_sim.actions import DrivingStyle, SetCrossing, SetIntegrity
from train_sim.model_errors import ModelErrors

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
            with _below("timetable", "services", index):
                found[service.number] = Itinerary(self.network, service)
        return found

    @property
    def wire_profile(self) -> str:
        """The profile under which any of its SUBSET-126 packets decodes on its own."""
        return self.radio.profile + (EXTENDED if self.timetable.rules.extensions else "")

    def train(self, number: str) -> Train:
        return self.train_types[self.setups[number].type or ""]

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
            _require_among(setup.number, numbers, "service", "trains", index, "number")
            if setup.type is not None:
                _require_among(setup.type, self.train_types, "train type", "trains", index, "type")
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
    def _events_name_what_exists(self) -> Self:
        network = with_default_equipment(self.network)[0] if self.events else self.network
        for index, event in enumerate(self.events):
            with _below("events", index, "when"):
                self._check_trigger(event)
            with _below("events", index, "do"):
                if isinstance(event.do, AnyOrder):
                    check_order(event.do, network, self.timetable)
                elif isinstance(event.do, SetCrossing):
                    _require_among(event.do.crossing, network.crossing_by_id, "level crossing", "crossing")
                    if network.crossing_by_id[event.do.crossing].passive:
                        raise InconsistencyError("a passive crossing is never protected", "crossing")
                elif number := getattr(event.do, "train", None):
                    _require_among(number, self.setups, "train", "train")
                    if isinstance(event.do, SetIntegrity) and not self.train(number).monitors_integrity:
                        raise InconsistencyError(f"train {number} lacks 'monitors_integrity: true'", "train")
                elif isinstance(event.do, RestartHtd) and network.htd is None:
                    raise InconsistencyError("the line has no 'htd'", "action")
        return self

    def _check_trigger(self, event: ScenarioEvent) -> None:
        when, extent = event.when, self.network.extent
        if when.train is not None:
            _require_among(when.train, self.setups, "train", "train")
        if when.stops_at is not None:
            _require_among(when.stops_at, self.network.station_by_name, "station", "stops_at")
        if when.passes is not None and not extent.covers(when.passes):
            raise InconsistencyError(f"lies outside the network, {extent.start:g} to {extent.end:g} m", "passes")


def _require_among(name: str, known: Collection[str], what: str, *place: str | int) -> None:
    if name not in known:
        raise InconsistencyError(f"no {what} {name!r}; there are {', '.join(known) or 'none'}", *place)


@contextmanager
def _below(*place: str | int) -> Iterator[None]:
    try:
        yield
    except InconsistencyError as error:
        raise InconsistencyError(str(error), *place, *error.place) from None
