"""What the line does to the train at its present place."""

import math
from bisect import bisect_right

from rail_model.forces import TUNNEL_AIR_FACTOR, curve_resistance
from rail_model.path import Path
from rail_model.profile import Section, StepProfile


class Surroundings:
    """Call `move_to`, then read the attributes. An area counts from the front's entry to the rear's exit."""

    def __init__(self, path: Path, length: float) -> None:
        network = path.network
        volts = network.electrification.volts
        self._length = length
        self._gradients = path.gradients
        self._curves = StepProfile(
            zip(path.curvatures.starts, map(curve_resistance, path.curvatures.values), strict=True)
        )
        self._air_factors = StepProfile.lowest(
            (Section(a, b, TUNNEL_AIR_FACTOR[tunnel.category]) for a, b, tunnel in path.spans(network.tunnels)), 1.0
        )
        self._supply = StepProfile.lowest(
            Section(a, b + length, limit.current * volts) for a, b, limit in path.spans(network.current_limits) if volts
        )
        self._no_regeneration = StepProfile.lowest(
            (
                Section(a, b + length, 1.0)
                for a, b, restriction in path.spans(network.brake_restrictions)
                if restriction.brake == "regenerative"
            ),
            0.0,
        )
        areas = (self._air_factors, self._supply, self._no_regeneration)
        self._edges = [-math.inf, *sorted({start for profile in areas for start in profile.starts}), math.inf]
        self._same_between = (0.0, 0.0)
        self.gradient = 0.0
        self.curve_resistance = 0.0
        self.air_factor = 1.0
        self.supply_power = math.inf
        self.may_regenerate = True

    def move_to(self, front: float) -> None:
        rear = front - self._length
        self.gradient = self._gradients.mean(rear, front)
        self.curve_resistance = self._curves.mean(rear, front)
        if not self._same_between[0] <= front < self._same_between[1]:
            index = bisect_right(self._edges, front)
            self._same_between = (self._edges[index - 1], self._edges[index])
            self.air_factor = self._air_factors.at(front)
            self.supply_power = self._supply.at(front)
            self.may_regenerate = self.supply_power > 0 and not self._no_regeneration.at(front)
