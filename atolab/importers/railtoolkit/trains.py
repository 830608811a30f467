"""A formation of vehicles as one train, fully loaded.

The coefficients mean what TrainRuns.jl takes them for: the resistance formulas of Wende for traction units, Strahl for
freight wagons and Sauthoff for coaches (Wende, Fahrdynamik des Schienenverkehrs, 2003, pp. 151 and 153).
"""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from atolab.documents import Document, suggestion
from atolab.importers.plain_train import UNKNOWN_BRAKES, traction_from_table, with_etcs_brakes
from atolab.importers.railtoolkit.entries import Entry, check_header, chosen, entries
from atolab.importers.reader import Imported
from rail_model.base import Model, Name
from rail_model.step_tables import NUMBER
from rail_model.train import Doors, EffortPoint, Traction, Train
from rail_model.units import KMH

STANDARD_GRAVITY = 9.80665
REFERENCE_SPEED = 100 * KMH
HEAD_WIND = 15 * KMH
ROTATION_OF_POWERED, ROTATION_OF_HAULED = 1.09, 1.06
FREIGHT_BRAKING, PASSENGER_BRAKING = 0.225, 0.375
BRAKE_RESERVE = 0.4
"""In m/s², beyond the stated braking rate: enough to keep that rate on a fall of 40 ‰."""

_POWERED = ("traction unit", "multiple unit")
_Amount = Annotated[float, NUMBER, Field(ge=0, le=1e7)]
_Size = Annotated[float, NUMBER, Field(gt=0, le=1e5)]


class _Formation(Model):
    id: Name | None = None
    name: Name | None = None
    formation: Annotated[list[Name], Field(min_length=1)]


class _Vehicle(Model):
    """Masses are in t, speeds in km/h, forces in N and resistances in ‰."""

    id: Name
    name: str | None = None
    vehicle_type: Literal["freight", "passenger", "traction unit", "multiple unit"]
    power_type: Literal["diesel", "electric", "steam"] | None = None
    length: _Size
    mass: _Size
    load_limit: _Amount = 0.0
    mass_traction: _Size | None = None
    speed_limit: _Size | None = None
    a_braking: Annotated[float, NUMBER] | None = None
    rotation_mass: Annotated[float, NUMBER, Field(ge=1, le=1.5)] | None = None
    base_resistance: _Amount = 0.0
    rolling_resistance: _Amount = 0.0
    air_resistance: _Amount = 0.0
    tractive_effort: list[tuple[_Amount, _Amount]] = Field(default_factory=list)

    @property
    def is_powered(self) -> bool:
        return self.vehicle_type in _POWERED

    @property
    def loaded_mass(self) -> float:
        return self.mass + self.load_limit

    @property
    def driven_mass(self) -> float:
        return (self.mass_traction or self.mass) if self.is_powered else 0.0

    @property
    def rotation(self) -> float:
        return self.rotation_mass or (ROTATION_OF_POWERED if self.is_powered else ROTATION_OF_HAULED)

    def resistance(self, carries_passengers: bool) -> list[float]:
        """a, b and c in SI units. A tonne times ‰ is a kilogram."""
        if self.is_powered:
            steady = self.base_resistance * self.driven_mass + self.rolling_resistance * (self.mass - self.driven_mass)
            rolling, air, wind = 0.0, self.air_resistance * self.mass, HEAD_WIND
        else:
            steady, air = self.base_resistance * self.loaded_mass, self.air_resistance * self.loaded_mass
            rolling, wind = (self.rolling_resistance * self.loaded_mass, HEAD_WIND) if carries_passengers else (0, 0)
        air /= REFERENCE_SPEED**2
        terms = steady + air * wind**2, rolling / REFERENCE_SPEED + 2 * air * wind, air
        return [STANDARD_GRAVITY * term for term in terms]


def read_train(documents: Sequence[Document], select: Sequence[str]) -> Imported:
    """The vehicles may stand in other files than the formation."""
    result = Imported()
    for document in documents:
        check_header(document, result.assumed, result.unused)
    listed = [entry for document in documents for entry in entries(document, "trains")]
    entry = chosen(documents[0], listed or _lone_vehicle(documents, result.assumed), "trains", select, result.unused)
    formation = entry.read(_Formation, result.unused)
    vehicles = _vehicles(entry, formation, documents, result)
    powered = [vehicle for vehicle in vehicles if vehicle.is_powered]
    speeds = [vehicle.speed_limit for vehicle in vehicles if vehicle.speed_limit]
    if not powered:
        entry.refuse("it has no traction unit and no multiple unit", "formation")
    if not speeds:
        entry.refuse("none of its vehicles has a speed_limit", "formation")

    has_passengers = any(vehicle.vehicle_type in ("passenger", "multiple unit") for vehicle in vehicles)
    mass = 1000 * sum(vehicle.loaded_mass for vehicle in vehicles)
    rotation = sum(vehicle.rotation * vehicle.mass for vehicle in vehicles) / sum(vehicle.mass for vehicle in vehicles)
    resistance = np.sum([vehicle.resistance(has_passengers) for vehicle in vehicles], axis=0)
    braking = _braking_rate(powered, has_passengers, result.assumed)
    train = entry.build(
        Train,
        name=formation.name or formation.id or entry.document.path.stem,
        length=sum(vehicle.length for vehicle in vehicles),
        mass=mass,
        rotating_mass=rotation - 1,
        driven_mass=1000 * sum(vehicle.driven_mass for vehicle in vehicles) / mass,
        max_speed=min(speeds) * KMH,
        resistance=dict(zip("abc", resistance.tolist(), strict=True)),
        traction=_traction(entry, powered, result.assumed),
        friction_brake={"max_force": mass * rotation * (braking + BRAKE_RESERVE)},
        max_deceleration=braking,
        doors=Doors() if has_passengers else None,
        etcs_brakes=UNKNOWN_BRAKES,
    )
    result.assumed += [
        f"mass: fully loaded, {mass / 1000:g} t",
        f"brakes: no dynamic brake, and a blended friction brake with {BRAKE_RESERVE:g} m/s² over the braking rate",
    ]
    result.train = with_etcs_brakes(train, result.assumed)
    return result


def _lone_vehicle(documents: Sequence[Document], assumed: list[str]) -> list[Entry]:
    """A file may describe one vehicle and no train."""
    stock = [entry for document in documents for entry in entries(document, "vehicles")]
    if len(stock) > 1 or any(entry.data.get("vehicle_type") not in _POWERED for entry in stock):
        example = f"trains: [{{id: mine, formation: [{', '.join(entry.id for entry in stock[:6])}]}}]"
        documents[0].refuse((), f"found vehicles but no train; add one with a powered vehicle, as in '{example}'")
    assumed += [f"formation: the vehicle {entry.id} alone" for entry in stock]
    return [e._replace(data={"id": e.id, "name": e.data.get("name"), "formation": [e.id]}) for e in stock]


def _vehicles(train: Entry, formation: _Formation, documents: Sequence[Document], result: Imported) -> list[_Vehicle]:
    stock: dict[str, Entry] = {}
    for entry in (entry for document in documents for entry in entries(document, "vehicles")):
        if stock.setdefault(entry.id, entry) is not entry:
            entry.refuse(f"{entry.id!r} is used twice", "id")
    used: dict[str, _Vehicle] = {}
    for index, name in enumerate(formation.formation):
        if name not in stock:
            hint = suggestion(name, list(stock)) or "; name its file too, in a run with another --train"
            train.refuse(f"no vehicle {name!r}{hint}", "formation", index)
        if name not in used:
            used[name] = _vehicle(stock[name], result)
    if idle := [name for name in stock if name not in used]:
        result.unused.append(f"vehicles outside the formation: {', '.join(idle)}")
    return [used[name] for name in formation.formation]


def _vehicle(entry: Entry, result: Imported) -> _Vehicle:
    vehicle = entry.read(_Vehicle, result.unused)
    if vehicle.driven_mass > vehicle.mass:
        entry.refuse(f"exceeds the mass, {vehicle.mass:g} t", "mass_traction")
    if vehicle.is_powered and not vehicle.tractive_effort:
        entry.refuse("the key 'tractive_effort' is missing")
    for index in range(1, len(table := vehicle.tractive_effort)):
        if table[index][0] <= table[index - 1][0]:
            entry.refuse(f"{table[index][0]:g} km/h must be above the speed before it", "tractive_effort", index)
    defaults = {"rotation_mass": f"{vehicle.rotation:g}", "base_resistance": "0", "air_resistance": "0"}
    if vehicle.is_powered:
        defaults |= {"mass_traction": "the whole mass", "power_type": "electric"}
    if left_out := [f"{key} {value}" for key, value in defaults.items() if entry.data.get(key) is None]:
        result.assumed.append(f"vehicle {vehicle.id}: {', '.join(left_out)}")
    return vehicle


def _braking_rate(powered: Sequence[_Vehicle], has_passengers: bool, assumed: list[str]) -> float:
    if stated := [abs(vehicle.a_braking) for vehicle in powered if vehicle.a_braking]:
        return min(stated)
    rate, kind = (PASSENGER_BRAKING, "passenger") if has_passengers else (FREIGHT_BRAKING, "freight")
    assumed.append(f"braking rate: {rate:g} m/s², as TrainRuns.jl has it for a {kind} train")
    return rate


def _traction(entry: Entry, powered: Sequence[_Vehicle], assumed: list[str]) -> Traction:
    """Units in multiple add their forces."""
    units = {vehicle.id: np.array(vehicle.tractive_effort).T for vehicle in powered}
    speeds = np.unique(np.concatenate([table[0] for table in units.values()]))
    counts = Counter(vehicle.id for vehicle in powered)
    forces = np.sum([counts[name] * np.interp(speeds, *table) for name, table in units.items()], axis=0)
    rows = zip(speeds.tolist(), forces.tolist(), strict=True)
    table = [entry.build(EffortPoint, "formation", speed=speed * KMH, force=force) for speed, force in rows]
    top_speed = KMH * min(vehicle.speed_limit or 600 for vehicle in powered)
    electric = any(vehicle.power_type in (None, "electric") for vehicle in powered)
    traction = entry.build(Traction, "formation", **traction_from_table(table, top_speed, electric))
    energy = "from the supply" if electric else "from the fuel"
    assumed.append(f"traction: {traction.efficiency:.0%} of the energy {energy} reaches the wheel".replace("%", " %"))
    return traction
