"""Train characteristics as a train. They are often sparse, so what a simulation needs beyond them is estimated."""

import math
from itertools import pairwise
from typing import Any, get_args

from atolab.importers.plain_train import MASS_PER_METRE, UNKNOWN_BRAKES, traction_from_table, with_etcs_brakes
from atolab.importers.sfera.values import build, choice, number, optional_number, required, revise, seconds
from atolab.importers.xml_files import Node
from rail_model.brake_data import LambdaBrakes
from rail_model.train import CantDeficiency, EffortPoint, Train
from rail_model.units import FORCE, GRAVITY, KMH, MASS, POWER, Dimension

STARTING_ACCELERATION = 0.8
POWER_PER_KILOGRAM = 12.0
FRICTION_DECELERATION = 1.1
ROLLING_RESISTANCE = 0.0015
AIR_RESISTANCE = 3.0
AIR_RESISTANCE_PER_METRE = 0.02
FASTEST_LAMBDA_TRAIN = 200 * KMH
"""The conversion model holds no further (SUBSET-026 3.13.3.2.1)."""


def read_train(characteristics: Node, assumed: list[str]) -> Train:
    features = required(characteristics, "TC_Features", characteristics.child("TC_Features"))

    def estimated(name: str, value: float, dimension: Dimension) -> float:
        value = float(f"{value:.3g}")
        assumed.append(f"{name}: not given; {dimension.write(value)}, as for a multiple unit of this size")
        return value

    length, max_speed = number(features, "trainLength"), number(features, "trainMaxSpeed") * KMH
    tonnes = optional_number(features, "trainWeight")
    mass = estimated("trainWeight", length * MASS_PER_METRE, MASS) if tonnes is None else tonnes * 1000
    traction = _tabled_traction(features, max_speed, assumed) or {
        "max_force": estimated("TractionForceCurve", mass * STARTING_ACCELERATION, FORCE)
    }
    if (engine := features.child("Engine")) and (power := optional_number(engine, "enginePower")):
        traction["max_power"] = power
    elif "max_power" not in traction:
        traction["max_power"] = estimated("enginePower", mass * POWER_PER_KILOGRAM, POWER)
    braking = [
        number(point, "brakingForce")
        for curve in features.all("BrakingForceCurve")
        for point in curve.all("BrakingForceCurveDataPoint")
    ]
    friction = {
        "max_force": min(braking) if braking else estimated("BrakingForceCurve", mass * FRICTION_DECELERATION, FORCE)
    }
    if len(set(braking)) > 1:
        assumed.append("BrakingForceCurve: its lowest force, at all speeds")
    if (delay := seconds(features, "brakingReactionTime")) is not None:
        friction["delay"] = delay
    factor = optional_number(features, "rotatingMassFactor")
    train = build(
        features,
        Train,
        name=features.get("displayName") or characteristics.get("TC_ID"),
        length=length,
        mass=mass,
        rotating_mass=factor and round(factor - math.floor(min(factor, 1)), 9),
        max_speed=max_speed,
        resistance=_resistance(features, mass, length, assumed),
        traction=traction,
        dynamic_brake=_dynamic_brake(features, traction["max_power"], assumed),
        friction_brake=friction,
        max_deceleration=optional_number(features, "comfortableBraking"),
        axle_load_category=features.get("axleLoadCategory"),
        cant_deficiency=choice(features, "NC_CDTrain", {f"{mm}mm": mm for mm in get_args(CantDeficiency)}),
        etcs_brakes=UNKNOWN_BRAKES,
    )
    characteristics.get("TC_ID")
    assumed.append(f"train {train.name}: defaults for {', '.join(_defaults(train))}")
    percentage = optional_number(features, "brakedWeightPercentage")
    if percentage is None or max_speed > FASTEST_LAMBDA_TRAIN + 1e-6:
        assumed += ["brakedWeightPercentage: of no use to ETCS above 200 km/h"] * (percentage is not None)
        return with_etcs_brakes(train, assumed)
    assumed.append(f"ETCS brake data: a passenger train in P, with a brake percentage of {percentage:g}")
    brakes = build(features, LambdaBrakes, brake_percentage=percentage)
    return revise(features, train, etcs_brakes=brakes)


def _defaults(train: Train) -> list[str]:
    return ["efficiencies", "lags", *(key for key in Train.model_fields if key not in train.model_fields_set)]


def _tabled_traction(features: Node, max_speed: float, assumed: list[str]) -> dict[str, Any] | None:
    curves = features.all("TractionForceCurve")
    if not curves:
        return None
    if len(curves) > 1:
        assumed.append(f"TractionForceCurve: the first of {len(curves)}")
    nodes = curves[0].all("TractionForceCurveDataPoint")
    table = [build(n, EffortPoint, speed=number(n, "speed") * KMH, force=number(n, "tractionForce")) for n in nodes]
    required(curves[0], "TractionForceCurveDataPoint", next(iter(table), None))
    for node, (before, point) in zip(nodes[1:], pairwise(table), strict=True):
        if point.speed <= before.speed:
            node.refuse(f"{point.speed / KMH:g} km/h must be above the speed before it")
    kind = curves[0].child("TFC_TractionType")
    return traction_from_table(table, max_speed, electric=not (kind and kind.all("Diesel", "Hydrogen")))


def _resistance(features: Node, mass: float, length: float, assumed: list[str]) -> dict[str, float]:
    given = {key: optional_number(features, f"rolloutCoefficient{key.upper()}") for key in "abc"}
    if set(given.values()) != {None}:
        assumed += [f"rolloutCoefficient{key.upper()}: not given; 0" for key in given if given[key] is None]
        return {key: value or 0.0 for key, value in given.items()}
    a, c = round(ROLLING_RESISTANCE * mass * GRAVITY), round(AIR_RESISTANCE + AIR_RESISTANCE_PER_METRE * length, 2)
    assumed.append(f"rolloutCoefficients: not given; {FORCE.write(a)} + {c:g} N/(m/s)² v², as for a multiple unit")
    return {"a": a, "c": c}


def _dynamic_brake(features: Node, traction_power: float, assumed: list[str]) -> dict[str, float] | None:
    force = optional_number(features, "maximumRegenerativeForce")
    if not force:
        return None
    power = optional_number(features, "maximumRegenerativeBraking")
    if power is None:
        assumed.append("maximumRegenerativeBraking: not given; the power of the traction")
    return {"max_force": force, "max_power": traction_power if power is None else power}
