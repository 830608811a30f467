"""Where the train is now, and where it will be once the commands already given have taken effect."""

from typing import Final, NamedTuple

from ato_ob.driving.learning import LearntTrain
from ato_ob.driving.response import Response
from ato_ob.driving.terrain import Terrain
from rail_model.train import Train

UNKNOWN_SLOPE: Final = -0.04
"""What the brakes allow for until the train knows where it is."""
_OLDEST: Final = 1.0


class State(NamedTuple):
    position: float
    speed: float
    """Below zero if the train will have stopped before."""
    load: float
    """The force that would keep that speed."""


class Motion:
    def __init__(self, train: Train) -> None:
        self.learnt = LearntTrain(train)
        self.response = Response(train)
        self.terrain: Terrain | None = None
        """None while the train is not located on a course."""
        self.position = self.speed = 0.0
        self.slope = UNKNOWN_SLOPE
        self._air_factor = 1.0

    def update(self, duration: float, position: float, speed: float, age: float, *, forces_known: bool) -> None:
        """Go on by `duration`, given a position and speed that are `age` seconds old."""
        learnt, terrain, age = self.learnt, self.terrain, min(age, _OLDEST)
        impulse, slope_before = self.response.advance(duration), self.slope
        if terrain:
            self.slope = terrain.slope(position + speed * age)
            self._air_factor = terrain.at(position).air_factor
        self.speed = speed
        if speed and age:
            acceleration = (self.response.force - learnt.load(speed, self.slope, self._air_factor)) / learnt.inertia
            self.speed = max(speed + acceleration * age, 0.0)
        self.position = position + (speed + self.speed) / 2 * age
        if forces_known and terrain:
            learnt.observe(duration, impulse, self.speed, (slope_before + self.slope) / 2, self._air_factor)
        else:
            learnt.look_away()

    def now(self) -> State:
        return State(self.position, self.speed, self.learnt.load(self.speed, self.slope, self._air_factor))

    def after(self, horizon: float) -> State:
        """The state after some time under the present commands."""
        learnt, speed = self.learnt, self.speed
        position = self.position + speed * horizon
        slope = self.terrain.slope(position) if self.terrain else self.slope
        load = learnt.load(speed, slope, self._air_factor)
        mean_load = load - learnt.gravity(slope - self.slope) / 2
        once, twice = self.response.ahead(horizon)
        position += (twice - mean_load * horizon * horizon / 2) / learnt.inertia
        return State(position, speed + (once - mean_load * horizon) / learnt.inertia, load)
