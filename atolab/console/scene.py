"""The state of the line and its trains, as the records of a run tell it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from atolab.console.authorities import Authorities
from atolab.console.cab import Cab
from atolab.console.layout import Json
from atolab.report.scope import train_of
from atolab.scenario.model import Scenario
from atolab.trace import EventRecord, PacketRecord
from rail_model.actor import Interface
from rail_model.infrastructure import Direction, PointsPosition, Stretch
from rail_model.messages.traffic import TrainStatus
from rail_model.path import ways_on
from train_sim.actions import MoveLever

_AREA_WORDS = {
    "restrict-speed": "{speed}",
    "set-adhesion": "adhesion {category}",
    "inhibit-ato": "no ATO",
    "inhibit-das": "no advice",
    "limit-current": "{current}",
}


@dataclass
class Train:
    """Without a `position` it is not on the line, or not known to be."""

    length: float
    style: str
    track: str | None = None
    position: float | None = None
    speed: float = 0.0
    lever: float = 0.0
    doors: str | None = None
    mode: str | None = None
    state: str | None = None


class Scene:
    def __init__(self, scenario: Scenario) -> None:
        self.trains = {n: Train(scenario.train(n).length, setup.driver) for n, setup in scenario.setups.items()}
        self.cabs = defaultdict[str, Cab](Cab)
        self._scenario = scenario
        self._authorities = Authorities(scenario.network)
        self._gone: set[str] = set()
        self._occupied: set[str] = set()
        self._vss: dict[str, str] = {}
        self._points: dict[str, str] = {}
        self._crossings: dict[str, str] = {}
        self._objects: dict[str, Json] = {}
        self._areas: dict[str, Json] = {}

    def add_packet(self, record: PacketRecord) -> None:
        if record.kind == Interface.SS130:
            self.cabs[train_of(record.sender)].hear(record)
        elif record.kind == Interface.RADIO:
            self._authorities.hear(record)

    def add_event(self, record: EventRecord) -> None:
        if (number := train_of(record.sender)) in self.trains:
            self._follow_train(number, record.kind, record.details)
        elif record.kind in ("action", "order_taken"):
            self._follow_action(record.details.get("order", record.details))
        else:
            self._follow_ground(record.kind, record.details)

    def view(self, time_ms: int, reports: Mapping[str, TrainStatus]) -> Json:
        placed = (self._placed(number, time_ms, reports.get(number)) for number in self.trains)
        return {
            "trains": [train for train in placed if train],
            "occupied": sorted(self._occupied),
            "vss": self._vss,
            "points": self._points,
            "crossings": self._crossings,
            "objects": list(self._objects.values()),
            "areas": list(self._areas.values()),
        }

    def _follow_train(self, number: str, kind: str, details: dict[str, Any]) -> None:
        train = self.trains[number]
        if kind in ("motion", "standstill", "accident"):
            train.track, train.position, train.speed = details["track"], details["position"], details["speed"]
        elif kind in ("journey_end", "coupled"):
            self._gone.add(number)
        elif kind in ("split", "broke_apart", "joined"):
            train.length = details["length"]
        elif kind == "power_up":
            train.doors = "closed"
        elif kind == "doors":
            train.doors = details["state"]
        elif kind == "ato_state":
            train.state = details["state"]
        elif kind == "etcs_mode":
            train.mode = details["mode"]
            self._authorities.change_mode(number, details["mode"])

    def _follow_action(self, action: dict[str, Any]) -> None:
        name, train = action["action"], self.trains.get(action.get("train", ""))
        if name in _AREA_WORDS:
            stretch = Stretch.model_validate({"start": action["start"], "end": action["end"]})
            says = _AREA_WORDS[name].format_map(action)
            self._areas[action["id"]] = {"id": action["id"], "start": stretch.start, "end": stretch.end, "says": says}
        elif name == "lift":
            self._areas.pop(action["id"], None)
        elif train and name == "drive":
            train.style, train.lever = action["style"], 0.0
        elif train and name == "move-lever" and "duration" not in action:
            train.lever = MoveLever.model_validate({key: action[key] for key in ("train", "position")}).position

    def _follow_ground(self, kind: str, details: dict[str, Any]) -> None:
        if kind == "section":
            (self._occupied.add if details["occupied"] else self._occupied.discard)(details["section"])
        elif kind == "vss":
            self._vss[details["vss"]] = details["state"]
        elif kind == "points":
            self._points[details["points"]] = details["position"]
        elif kind == "crossing":
            self._crossings[details["crossing"]] = details["state"]
        elif kind == "object" and details["state"] == "removed":
            self._objects.pop(details["id"], None)
        elif kind == "object":
            self._objects[details["id"]] = details
        elif kind == "loose_part":
            self._objects[details["name"]] = {"id": details["name"], "kind": "part", "position": details["position"]}
        elif kind == "order_refused" and details["order"]["action"] in _AREA_WORDS:
            self._areas.pop(details["order"]["id"], None)

    def _placed(self, number: str, time_ms: int, report: TrainStatus | None) -> Json | None:
        """By the truth if the train is simulated here, and else by what it reports or what its ETCS believes."""
        train, path = self.trains[number], self._scenario.itineraries[number].path
        sign, end = path.direction.sign, self._authorities.ends.get(number)
        front, speed, state = train.position, train.speed, train.state
        if number in self._gone:
            return None
        if front is None and report:
            front, speed, state = report.position, report.speed, report.state
        elif front is None and number in self.cabs and (fix := self.cabs[number].fix(time_ms, path.network, sign)):
            front, speed, end = fix
        if front is None:
            return None
        track = train.track or path.track_at(path.running(front)).id
        return {
            "number": number,
            "track": track,
            "front": front,
            "sign": sign,
            "length": train.length,
            "speed": speed,
            "mode": train.mode,
            "state": state,
            "authority": [] if end is None else self._way(track, path.direction, front, end),
        }

    def _way(self, track: str, direction: Direction, front: float, end: float) -> list[tuple[str, float, float]]:
        """The part of each track from the front to `end`, as the points lie."""
        network, legs = self._scenario.network, []
        while direction.sign * (end - (leaves := network.track_by_id[track].exit(direction))) > 0:
            if not (ways := ways_on(network, track, direction)):
                break
            legs.append((track, front, leaves))
            lie = self._points.get(ways[0].points.id, PointsPosition.NORMAL)
            track, front = next((way for way in ways if way.position == lie), ways[0]).track.id, leaves
        return [*legs, (track, front, end)]
