"""Checks that a scenario's trains and events name what exists, and ask only for what can be done."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from atolab.scenario.events import AnyAction, RestartHtd, Trigger
from atolab.scenario.remote import AnyRemoteAction, check_remote_action
from rail_model.automation import DRIVERLESS
from rail_model.base import InconsistencyError
from rail_model.duties import Crew
from rail_model.engineering import with_default_equipment
from rail_model.network import Network
from rail_model.orders import AnyOrder, check_order
from train_sim import actions
from train_sim.recording import check_recording

if TYPE_CHECKING:
    from atolab.scenario.model import Scenario

_LENGTH_TOLERANCE = 0.01


def require_among(name: str, known: Collection[str], what: str, *place: str | int) -> None:
    if name not in known:
        raise InconsistencyError(f"no {what} {name!r}; there are {', '.join(known) or 'none'}", *place)


@contextmanager
def below(*place: str | int) -> Iterator[None]:
    try:
        yield
    except InconsistencyError as error:
        raise InconsistencyError(str(error), *place, *error.place) from None


def check_manning(scenario: "Scenario") -> None:
    for index, setup in enumerate(scenario.trains):
        with below("trains", index):
            if setup.crew not in (None, "driver"):
                _require_automation(scenario, setup.number, "crew")
            if setup.perception:
                _require_driverless(scenario, setup.number, "perception")
                with below("perception"):
                    check_recording(setup.perception, scenario.itineraries[setup.number].path.direction.sign)


def check_events(scenario: "Scenario") -> None:
    network = with_default_equipment(scenario.network)[0] if scenario.events else scenario.network
    for index, event in enumerate(scenario.events):
        with below("events", index, "when"):
            _check_trigger(scenario, event.when)
        with below("events", index, "do"):
            _check_action(scenario, network, event.do)


def _check_trigger(scenario: "Scenario", when: Trigger) -> None:
    if when.train is not None:
        require_among(when.train, scenario.setups, "train", "train")
    if when.stops_at is not None:
        require_among(when.stops_at, scenario.network.station_by_name, "station", "stops_at")
    if when.passes is not None:
        _require_on_line(scenario.network, when.passes, None, "passes")


def _check_action(scenario: "Scenario", network: Network, action: AnyAction) -> None:
    if isinstance(action, AnyOrder):
        check_order(action, network, scenario.timetable)
        return
    if number := getattr(action, "train", None):
        require_among(number, scenario.setups, "train", "train")
    if isinstance(action, AnyRemoteAction):
        check_remote_action(action, scenario.setups[action.train].remote, network)
    elif isinstance(action, actions.AnyGroundAction):
        _check_ground_action(scenario, action)
    elif isinstance(action, actions.AnyFormationAction):
        _check_formation(scenario, action)
    elif isinstance(action, actions.AnyCabAction):
        _check_cab_action(scenario, action)
    elif isinstance(action, RestartHtd) and network.htd is None:
        raise InconsistencyError("the line has no 'htd'", "action")


def _check_ground_action(scenario: "Scenario", action: actions.AnyGroundAction) -> None:
    network = scenario.network
    match action:
        case actions.SetCrossing():
            require_among(action.crossing, network.crossing_by_id, "level crossing", "crossing")
            if network.crossing_by_id[action.crossing].passive:
                raise InconsistencyError("a passive crossing is never protected", "crossing")
        case actions.PlaceObject() | actions.SetDetection():
            _require_on_line(network, action.position, action.track, "position")
        case actions.RemoveObject():
            placed = dict.fromkeys(e.do.id for e in scenario.events if isinstance(e.do, actions.PlaceObject))
            require_among(action.id, placed, "placed object", "id")


def _check_cab_action(scenario: "Scenario", action: actions.AnyCabAction) -> None:
    number = action.train
    if isinstance(action, actions.SetIntegrity) and not scenario.train(number).monitors_integrity:
        raise InconsistencyError(f"train {number} lacks 'monitors_integrity: true'", "train")
    if isinstance(action, actions.FailSensor | actions.PressContinue):
        _require_driverless(scenario, number, "train")
    elif isinstance(action, actions.AnyAutomationAction):
        _require_automation(scenario, number, "train")
    if isinstance(action, actions.OverrideControl | actions.PressContinue | actions.MoveLever):
        _require_somebody(scenario, number)


def _check_formation(scenario: "Scenario", action: actions.AnyFormationAction) -> None:
    changes = [event.do for event in scenario.events]
    train = scenario.train(action.train)
    if isinstance(action, actions.JoinTrain):
        require_among(action.to, [number for number in scenario.setups if number != action.train], "other train", "to")
        _require_somebody(scenario, action.train)
        if len({scenario.itineraries[number].path.direction for number in (action.train, action.to)}) > 1:
            raise InconsistencyError("only trains that run in the same direction can join", "to")
        if not _can_be(scenario, action.to, length := train.length + scenario.train(action.to).length):
            raise InconsistencyError(f"ETCS would not accept train {action.to} with {length:g} m", "to")
    elif isinstance(action, actions.BreakTrain | actions.SplitTrain):
        joining = (c.train for c in changes if isinstance(c, actions.JoinTrain) and c.to == action.train)
        lengths = {train.length, train.length + sum(scenario.train(number).length for number in joining)}
        if action.keeps > (most := max(lengths) - actions.SHORTEST_PART):
            raise InconsistencyError(f"must leave a part behind, so at most {most:g} m", "keeps")
        if isinstance(action, actions.SplitTrain) and (rear := action.leaves):
            require_among(rear, [number for number in scenario.setups if number != action.train], "service", "leaves")
            if sum(isinstance(c, actions.SplitTrain) and c.leaves == rear for c in changes) > 1:
                raise InconsistencyError(f"service {rear} is left by more than one split", "leaves")
            needed = scenario.train(rear).length
            if all(abs(length - action.keeps - needed) > _LENGTH_TOLERANCE for length in lengths):
                cause = f"the part left is {max(lengths) - action.keeps:g} m long, but train {rear} {needed:g} m"
                raise InconsistencyError(cause, "leaves")


def _can_be(scenario: "Scenario", number: str, length: float) -> bool:
    try:
        scenario.train(number).revised(length=length)
    except ValueError:
        return False
    return True


def _require_on_line(network: Network, position: float, track: str | None, key: str) -> None:
    if track is not None:
        require_among(track, network.track_by_id, "track", "track")
    what, extent = (f"track {track!r}", network.track_by_id[track]) if track else ("the network", network.extent)
    if not extent.covers(position):
        raise InconsistencyError(f"lies outside {what}, {extent.start:g} to {extent.end:g} m", key)


def _require_driverless(scenario: "Scenario", number: str, key: str) -> None:
    if scenario.train(number).automation.grade < DRIVERLESS:
        raise InconsistencyError(f"train {number} needs 'automation' with a grade of 3 or 4 for that", key)


def _require_automation(scenario: "Scenario", number: str, key: str) -> None:
    if scenario.train(number).automation.grade < DRIVERLESS and not scenario.setups[number].remote:
        raise InconsistencyError(f"train {number} needs 'automation' with a grade of 3 or 4, or 'remote'", key)


def _require_somebody(scenario: "Scenario", number: str) -> None:
    boards = any(isinstance(event.do, actions.SetCrew) and event.do.train == number for event in scenario.events)
    if scenario.crew(number) is Crew.NOBODY and not boards:
        raise InconsistencyError(f"nobody is on board train {number}; give it a 'crew'", "train")
