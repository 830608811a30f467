"""Tracks and trains in the JSON of TTOBench (Kouzoupis, Pendharkar and Corman, 2023)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any, NoReturn, TypeVar

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from atolab.documents import Document, suggestion
from atolab.importers.plain_line import TRACK_BEYOND_ENDS, platform_before, track_around
from atolab.importers.plain_train import MASS_PER_METRE, UNKNOWN_BRAKES, with_etcs_brakes
from atolab.importers.reader import Imported, Part, Request, last_of
from atolab.importers.source import Source
from rail_model import units
from rail_model.base import Model, Place
from rail_model.infrastructure import CurveStep, GradientStep, SpeedLimitStep, Station
from rail_model.network import Network
from rail_model.train import DynamicBrake, FrictionBrake, Resistance, Traction, Train
from rail_model.units import Dimension

OPTIONS: frozenset[str] = frozenset()

ModelT = TypeVar("ModelT", bound=BaseModel)


def _no_truth_value(given: object) -> object:
    if isinstance(given, bool):
        raise ValueError(f"expected a number, found {str(given).lower()}")
    return given


def _straight_as_none(given: object) -> object:
    return None if str(given).lower().lstrip("+-") in ("inf", "infinity") else given


Number = Annotated[float, BeforeValidator(_no_truth_value)]
Radius = Annotated[Number | None, BeforeValidator(_straight_as_none)]


class _Quantity(Model):
    unit: str
    value: Number


class _Stops(Model):
    unit: str
    values: Annotated[list[Number], Field(min_length=2)]


class _Table(Model):
    units: dict[str, str]
    values: list[tuple[Number, Number]]


class _Curvatures(Model):
    units: dict[str, str]
    values: list[tuple[Number, Radius, Radius]]


_TRACK_KEYS = ["metadata", "altitude", "stops", "speed limits", "gradients", "curvatures"]
_TRAIN_QUANTITIES = {
    "mass": units.MASS,
    "rho": units.SHARE,
    "max speed": units.SPEED,
    "max traction force": units.FORCE,
    "max traction power": units.POWER,
    "efficiency traction": units.SHARE,
    "max reg braking force": units.FORCE,
    "max reg braking power": units.POWER,
    "efficiency reg brake": units.SHARE,
    "max pn braking force": units.FORCE,
    "max deceleration": units.ACCELERATION,
    "rolling resistance r0": units.FORCE,
    "rolling resistance r1": units.FORCE_PER_SPEED,
    "rolling resistance r2": units.FORCE_PER_SPEED_SQUARED,
    "length": units.LENGTH,
}


def holds(source: Source) -> set[Part]:
    if source.keys & {"stops", "speed limits"}:
        return {"line"}
    return {"train"} if source.keys & {"max traction force", "max traction power", "rolling resistance r0"} else set()


def read(sources: Sequence[Source], request: Request) -> Imported:
    unused: list[str] = []
    document = last_of(sources, unused).document
    imported = _train(document) if "train" in request.wanted else _track(document, request.train_length)
    known = ["metadata", *_TRAIN_QUANTITIES] if imported.train else _TRACK_KEYS
    if unknown := [str(key) for key in document.data if key not in known]:
        unused.append(f"{document.path.name}: {', '.join(unknown)}")
    return replace(imported, unused=unused)


def _track(document: Document, train_length: float) -> Imported:
    """The line is single track, with a station at each stop."""
    _refuse_near_misses(document, _TRACK_KEYS)
    stops = _stops(document)
    platforms = [platform_before(stop, train_length) for stop in stops]
    track = track_around(platforms[0].start, stops[-1])
    limits = _steps(document, "speed limits", "velocity", units.SPEED, lambda x, v: SpeedLimitStep(start=x, speed=v))
    if not limits:
        document.refuse(("speed limits",), "at least one speed limit is needed")
    if limits[0].start > stops[0]:
        document.refuse(("speed limits", "values", 0), f"no limit holds at the first stop, at {stops[0]:g} m")
    gradients = _steps(document, "gradients", "slope", units.GRADIENT, lambda x, g: GradientStep(start=x, gradient=g))
    altitude = _quantity(document, "altitude", units.LENGTH) if "altitude" in document.data else 0.0
    network = _build(
        document,
        {"altitude": ("altitude",), "name": ("metadata", "id")},
        Network,
        name=_name(document),
        altitude=altitude,
        tracks=(track,),
        speed_limits=limits,
        gradients=gradients,
        curves=tuple(_curves(document)),
        stations=tuple(Station(name=f"Stop {n}", platforms=(platform,)) for n, platform in enumerate(platforms, 1)),
    )
    notes = [
        f"stations: numbered from 1, with platforms of {platforms[0].length:g} m on the right",
        f"track: single, extended by {TRACK_BEYOND_ENDS:g} m beyond both ends, {network.electrification}",
        *(() if gradients else ("gradients: none given, so the line is level",)),
        "national values: the defaults of SUBSET-026 A.3.2",
    ]
    return Imported(network=network, assumed=notes)


def _train(document: Document) -> Imported:
    _refuse_near_misses(document, ["metadata", *_TRAIN_QUANTITIES])
    notes = []

    def part(model: type[ModelT], fixed: dict[str, Any] | None = None, /, **keys: str) -> ModelT:
        given = {field: key for field, key in keys.items() if key in document.data}
        values = {field: _quantity(document, key, _TRAIN_QUANTITIES[key]) for field, key in given.items()}
        return _build(document, {field: (key,) for field, key in keys.items()}, model, **{**(fixed or {}), **values})

    traction = part(
        Traction, max_force="max traction force", max_power="max traction power", efficiency="efficiency traction"
    )
    dynamic = None
    if "max reg braking force" in document.data and _quantity(document, "max reg braking force", units.FORCE):
        dynamic = part(
            DynamicBrake,
            max_force="max reg braking force",
            max_power="max reg braking power",
            efficiency="efficiency reg brake",
        )
    friction = part(FrictionBrake, max_force="max pn braking force")
    resistance = part(Resistance, a="rolling resistance r0", b="rolling resistance r1", c="rolling resistance r2")
    fixed = {
        "name": _name(document),
        "length": 100.0,
        "resistance": resistance,
        "traction": traction,
        "dynamic_brake": dynamic,
        "friction_brake": friction,
        "etcs_brakes": UNKNOWN_BRAKES,
    }
    keys = {"mass": "mass", "rotating_mass": "rho", "max_speed": "max speed", "max_deceleration": "max deceleration"}
    train = part(Train, fixed, length="length", **keys)
    if "length" not in document.data:
        train = train.revised(length=min(max(round(train.mass / MASS_PER_METRE), 20), 750))
        notes.append(f"train length: {train.length:g} m, at {MASS_PER_METRE / 1000:g} t a metre")
    return Imported(train=with_etcs_brakes(train, notes), assumed=notes)


def _name(document: Document) -> str:
    metadata = document.data.get("metadata")
    return str(metadata.get("id") or document.path.stem) if isinstance(metadata, dict) else document.path.stem


def _refuse_near_misses(document: Document, known: list[str]) -> None:
    """Other versions of the format have more keys, but a near miss of a missing one is a mistake."""
    unknown = [key for key in document.data if key not in known]
    for key in unknown:
        if hint := suggestion(key, [name for name in known if name not in document.data], cutoff=0.85):
            document.refuse((key,), f"unknown key{hint}")


def _build(document: Document, places: dict[str, Place], model: type[ModelT], /, **values: Any) -> ModelT:
    """Make one of our models, and trace a refused field back to its place in the file."""
    try:
        return model(**values)
    except ValidationError as failure:
        _refuse(document, failure, places.get(str(next(iter(failure.errors()[0]["loc"]), "")), ()))


def _refuse(document: Document, failure: ValidationError, place: Place) -> NoReturn:
    error = failure.errors()[0]
    if error["type"] == "missing":
        document.refuse((), f"the key {place[0]!r} is missing")
    document.refuse(place, error["msg"].removeprefix("Value error, ").replace("Input should be", "must be"))


def _part(document: Document, key: str, model: type[ModelT]) -> ModelT:
    if key not in document.data:
        document.refuse((), f"the key {key!r} is missing")
    return document.validate(model, document.data[key], (key,))


def _factor(document: Document, place: Place, unit: str | None, dimension: Dimension) -> float:
    if unit is None:
        document.refuse(place[:-1], f"the key {place[-1]!r} is missing")
    try:
        return dimension.to_si(1.0, unit)
    except ValueError as error:
        document.refuse(place, str(error))


def _quantity(document: Document, key: str, dimension: Dimension) -> float:
    quantity = _part(document, key, _Quantity)
    return quantity.value * _factor(document, (key, "unit"), quantity.unit, dimension)


def _stops(document: Document) -> list[float]:
    stops = _part(document, "stops", _Stops)
    factor = _factor(document, ("stops", "unit"), stops.unit, units.LENGTH)
    return _ascending(document, "stops", [stop * factor for stop in stops.values])


def _ascending(document: Document, key: str, positions: list[float]) -> list[float]:
    for index, position in enumerate(positions):
        if abs(position) > 5e6:
            document.refuse((key, "values", index), f"{position:g} m is beyond the limit of 5000 km")
        if index and position <= positions[index - 1]:
            cause = f"{position:g} m must be beyond the position before it, {positions[index - 1]:g} m"
            document.refuse((key, "values", index), cause)
    return positions


def _column_factor(document: Document, key: str, table: _Table | _Curvatures, column: str, kind: Dimension) -> float:
    return _factor(document, (key, "units", column), table.units.get(column), kind)


def _starts(document: Document, key: str, table: _Table | _Curvatures) -> list[float]:
    factor = _column_factor(document, key, table, "position", units.LENGTH)
    return _ascending(document, key, [row[0] * factor for row in table.values])


def _steps(
    document: Document, key: str, column: str, dimension: Dimension, make: Callable[[float, float], ModelT]
) -> tuple[ModelT, ...]:
    if key not in document.data:
        return ()
    table = _part(document, key, _Table)
    factor = _column_factor(document, key, table, column, dimension)
    steps = []
    for index, (start, (_, value)) in enumerate(zip(_starts(document, key, table), table.values, strict=True)):
        try:
            steps.append(make(start, value * factor))
        except ValidationError as failure:
            _refuse(document, failure, (key, "values", index))
    return tuple(steps)


def _curves(document: Document) -> Iterator[CurveStep]:
    """A transition curve counts with the mean of its two curvatures."""
    if "curvatures" not in document.data:
        return
    table = _part(document, "curvatures", _Curvatures)
    columns = ("radius at start", "radius at end")
    factors = [_column_factor(document, "curvatures", table, column, units.LENGTH) for column in columns]
    for index, (start, (_, *radii)) in enumerate(
        zip(_starts(document, "curvatures", table), table.values, strict=True)
    ):
        place = ("curvatures", "values", index)
        if 0 in radii:
            document.refuse(place, 'a radius cannot be 0; write "infinity" for straight track')
        curvature = abs(sum(1 / (r * factor) for r, factor in zip(radii, factors, strict=True) if r is not None)) / 2
        radius = 1 / curvature if curvature > 1e-7 else None
        yield _build(document, {"radius": place}, CurveStep, start=start, radius=radius)
