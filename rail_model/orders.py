"""The dispatcher's orders to the TMS, as users write them in scenario files.

A train is named by its running number and a stop by its station. Areas hold for all tracks and both directions.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rail_model.base import InconsistencyError, Model, Name
from rail_model.forces import Adhesion
from rail_model.infrastructure import LineSpeed, Stretch
from rail_model.network import Network
from rail_model.timetable import ClockTime, RunningNumber, Service, ShortDuration, Timetable
from rail_model.units import CURRENT, Current, Position, within


class TrainOrder(Model):
    train: RunningNumber


class StopOrder(TrainOrder):
    station: Name


class AreaOrder(Stretch):
    """`id` is the name by which the area is lifted. A later order with the same name replaces it."""

    id: Name


class Hold(StopOrder):
    """Keep a train at a stop until it is released."""

    action: Literal["hold"] = "hold"


class Release(StopOrder):
    action: Literal["release"] = "release"


class SkipStop(StopOrder):
    action: Literal["skip-stop"] = "skip-stop"


class AddStop(StopOrder):
    """Restore a skipped stop, or stop where the train was to pass. Times not given follow from the timetable."""

    action: Literal["add-stop"] = "add-stop"
    arrival: ClockTime | None = None
    departure: ClockTime | None = None


class RequestStop(StopOrder):
    """A passenger asks for an on-request stop."""

    action: Literal["request-stop"] = "request-stop"
    passenger: Literal["on-platform", "on-board"] = "on-platform"
    """One on board asks by a way that bypasses the ATO."""


class Reroute(StopOrder):
    action: Literal["reroute"] = "reroute"
    platform: Name


class Retime(StopOrder):
    """Change the times of a call. Later calls move only as far as they must to keep their running and dwell times."""

    action: Literal["retime"] = "retime"
    arrival: ClockTime | None = None
    departure: ClockTime | None = None
    min_dwell: ShortDuration | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.arrival is None and self.departure is None and self.min_dwell is None:
            raise InconsistencyError("an arrival, a departure or a min_dwell is needed")
        return self


class WithholdProfile(StopOrder):
    """Give the train no journey profile beyond this station, which it may stop at or run through."""

    action: Literal["withhold-profile"] = "withhold-profile"


class PermitProfile(TrainOrder):
    action: Literal["permit-profile"] = "permit-profile"


class Renumber(TrainOrder):
    """The rest of the journey is served under `number` too, once the driver enters it. Orders keep the old name."""

    action: Literal["renumber"] = "renumber"
    number: RunningNumber


class RestrictSpeed(AreaOrder):
    """An ETCS temporary speed restriction and the matching one for ATO, or with `ato_only` just the latter."""

    action: Literal["restrict-speed"] = "restrict-speed"
    speed: LineSpeed
    ato_only: bool = False


class SetAdhesion(AreaOrder):
    """ETCS is told of slippery rail from the category `low` down, unless the area is `ato_only`."""

    action: Literal["set-adhesion"] = "set-adhesion"
    category: Adhesion
    ato_only: bool = False


class ReportWeather(Stretch):
    """An outside source states the adhesion of a stretch. Unlike the dispatcher's area, later reports change it."""

    action: Literal["report-weather"] = "report-weather"
    category: Adhesion


class InhibitAto(AreaOrder):
    action: Literal["inhibit-ato"] = "inhibit-ato"


class InhibitDas(AreaOrder):
    """No advice is given to the driver here."""

    action: Literal["inhibit-das"] = "inhibit-das"


class LimitCurrent(AreaOrder):
    """A limit of 0 A is a powerless section."""

    action: Literal["limit-current"] = "limit-current"
    current: Annotated[Current, within(CURRENT, 0, 10_000)]


class Lift(Model):
    """End the area of this `id`: a speed restriction, an adhesion area, an inhibition zone or a current limit."""

    action: Literal["lift"] = "lift"
    id: Name


class StopInEmergency(TrainOrder):
    """An unconditional ETCS emergency stop."""

    action: Literal["emergency-stop"] = "emergency-stop"


class RevokeEmergencyStop(TrainOrder):
    action: Literal["revoke-emergency-stop"] = "revoke-emergency-stop"


class WithholdRoute(Model):
    """Set no route from a marker, and take back one that is set, so that trains stop there."""

    action: Literal["withhold-route"] = "withhold-route"
    marker: Name


class PermitRoute(Model):
    action: Literal["permit-route"] = "permit-route"
    marker: Name


class EndAtoSession(TrainOrder):
    """The ATO-TS asks the train to terminate its session."""

    action: Literal["end-ato-session"] = "end-ato-session"


class CallOn(TrainOrder):
    """Let a train run on sight as far as the position `to`, onto track that may be occupied."""

    action: Literal["call-on"] = "call-on"
    to: Position


class Continue(TrainOrder):
    """Let a GoA4 train that has stopped out of course go on, as soon as it sees its way clear."""

    action: Literal["continue"] = "continue"


AnyOrder = (
    Hold
    | Release
    | SkipStop
    | AddStop
    | RequestStop
    | Reroute
    | Retime
    | WithholdProfile
    | PermitProfile
    | Renumber
    | RestrictSpeed
    | SetAdhesion
    | ReportWeather
    | InhibitAto
    | InhibitDas
    | LimitCurrent
    | Lift
    | StopInEmergency
    | RevokeEmergencyStop
    | WithholdRoute
    | PermitRoute
    | EndAtoSession
    | CallOn
    | Continue
)
"""For `isinstance`."""
Order = Annotated[AnyOrder, Field(discriminator="action")]


def check_order(order: Order, network: Network, timetable: Timetable) -> None:
    """Raise InconsistencyError, with a place below the order, if it names something that does not exist.

    Whether it comes in time, and whether the area that it lifts is there, shows only during the run.
    """
    if isinstance(order, TrainOrder):
        service = _service(order, timetable)
        if isinstance(order, StopOrder):
            _check_stop(order, service, network)
        elif isinstance(order, Renumber) and any(other.number == order.number for other in timetable.services):
            raise InconsistencyError(f"the timetable already has a train {order.number}", "number")
        elif isinstance(order, CallOn) and not (line := network.extent).covers(order.to):
            raise InconsistencyError(f"lies outside the network, {line.start:g} to {line.end:g} m", "to")
    elif isinstance(order, Stretch):
        extent = network.extent
        if order.end <= extent.start or order.start >= extent.end:
            raise InconsistencyError(f"lies outside the network, {extent.start:g} to {extent.end:g} m", "start")
    elif isinstance(order, WithholdRoute | PermitRoute) and order.marker not in network.marker_by_id:
        known = ", ".join(network.marker_by_id) or "none"
        raise InconsistencyError(f"no marker {order.marker!r}; the markers are {known}", "marker")


def _service(order: TrainOrder, timetable: Timetable) -> Service:
    for service in timetable.services:
        if service.number == order.train:
            return service
    known = ", ".join(service.number for service in timetable.services)
    raise InconsistencyError(f"no train {order.train}; the timetable has {known}", "train")


def _check_stop(order: StopOrder, service: Service, network: Network) -> None:
    stations = network.station_by_name
    if order.station not in stations:
        raise InconsistencyError(f"no station {order.station!r}; the stations are {', '.join(stations)}", "station")
    platforms = stations[order.station].platforms
    called = [call.station for call in service.calls]
    ends = [stations[name].platforms[0].start for name in (called[0], called[-1]) if name in stations]
    on_the_way = min(ends, default=0) < platforms[0].start < max(ends, default=0)
    if order.station not in called and not on_the_way:
        raise InconsistencyError(f"train {order.train} does not come through {order.station!r}", "station")
    if isinstance(order, SkipStop) and order.station in (called[0], called[-1]):
        raise InconsistencyError("the first and the last stop of a journey cannot be skipped", "station")
    if isinstance(order, Hold | Release | WithholdProfile) and order.station == called[-1]:
        raise InconsistencyError(f"train {order.train} ends at {order.station!r}", "station")
    if isinstance(order, Reroute) and order.platform not in (known := [platform.id for platform in platforms]):
        raise InconsistencyError(f"no platform {order.platform!r}; there are {', '.join(known)}", "platform")
