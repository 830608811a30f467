"""One journey, its line and its train as a SFERA reply of version 4.00."""

import datetime as dt
import hashlib
import math
import re
import uuid
from collections.abc import Iterator, Mapping
from typing import TypeVar
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from atolab.importers.sfera import words
from rail_model.brake_data import LambdaBrakes
from rail_model.infrastructure import Electrification, Side, Stretch
from rail_model.itinerary import Itinerary, PlacedCall
from rail_model.network import Network
from rail_model.path import Path
from rail_model.profile import Section, StepProfile
from rail_model.timetable import Action, Service, Timetable
from rail_model.train import Train
from rail_model.units import KMH

SFERA_VERSION = "4.00"
COMPANY = "0000"
"""Our files name no real company."""

T = TypeVar("T")

_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_VERSION = {"SP_VersionMajor": 1, "SP_VersionMinor": 0}
_TRAIN_ID = {"TC_ID": "1", "TC_VersionMajor": 1, "TC_VersionMinor": 0}
_LINE_KEYS = {
    *("name", "nid_c", "altitude", "electrification", "tracks", "speed_limits", "gradients", "curves", "stations"),
    *("balise_groups", "markers", "tunnels", "current_limits", "brake_restrictions", "ato"),
}
_TRAIN_KEYS = {
    *("name", "length", "mass", "rotating_mass", "max_speed", "resistance", "traction", "dynamic_brake"),
    *("friction_brake", "max_deceleration", "etcs_brakes", "axle_load_category", "cant_deficiency"),
}


def write_journey(network: Network, timetable: Timetable, service: Service, train: Train | None) -> bytes:
    """The path of the service is one segment, from buffer to buffer, whose nominal direction is that of the train."""
    itinerary = Itinerary(network, service)
    payload = Element("G2B_ReplyPayload")
    payload.extend([_journey(itinerary, timetable, train), _segment(itinerary)])
    if train:
        payload.append(_characteristics(train, network.electrification))
    # The same input gives the same file.
    identity = uuid.UUID(bytes=hashlib.sha256(tostring(payload)).digest()[:16], version=4)
    message = Element("SFERA_G2B_ReplyMessage")
    sent = _utc(timetable, service.first_departure)
    header = _add(
        message,
        "MessageHeader",
        SFERA_version=SFERA_VERSION,
        message_ID=identity,
        timestamp=sent,
        sourceDevice="atolab",
    )
    _add(header, "Sender", COMPANY)
    _add(header, "Recipient", COMPANY)
    message.append(payload)
    return _document(message)


def write_train(train: Train) -> bytes:
    return _document(_characteristics(train, Electrification.AC_25KV))


def left_out(network: Network | None, service: Service | None, train: Train | None) -> Iterator[str]:
    """What these have that is not written."""
    if network and service:
        keys = [key for key in network.model_dump(exclude_defaults=True) if key not in _LINE_KEYS]
        keys += ["ato.areas"] * bool(network.ato.areas)
        yield f"line: {', '.join(['all that is off the path', 'overlaps', 'stations without a call', *keys])}"
        if any(call.action is Action.ON_REQUEST for call in service.calls):
            yield "timetable: that stops are on request"
        if any(call.speed for call in service.calls):
            yield "timetable: passing speeds"
    if train:
        keys = [key for key in train.model_dump(exclude_defaults=True) if key not in _TRAIN_KEYS]
        yield f"train: {', '.join(['efficiencies', 'lags', 'ETCS brake data but for a brake percentage', *keys])}"


def _document(root: Element) -> bytes:
    indent(root)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"


def _add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    """An attribute of None is left out."""
    element = SubElement(parent, tag, {name: _spell(value) for name, value in attributes.items() if value is not None})
    element.text = None if text is None else _spell(text)
    return element


def _root(tag: str, /, **attributes: object) -> Element:
    return _add(Element(""), tag, **attributes)


def _spell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:z.6f}".rstrip("0").rstrip(".")
    return _NOT_XML.sub("\ufffd", str(value))


def _word(meanings: Mapping[str, T], meaning: T) -> str:
    return next(word for word in meanings if meanings[word] == meaning)


def _utc(timetable: Timetable, clock: int | None) -> str | None:
    return None if clock is None else f"{timetable.local(clock).astimezone(dt.UTC):%Y-%m-%dT%H:%M:%SZ}"


def _duration(seconds: float) -> str:
    return f"PT{_spell(float(seconds))}S"


def _zone(parent: Element, network: Network) -> None:
    zone = _add(parent, "SP_Zone")
    _add(zone, "IM_ID", COMPANY)
    _add(zone, "NID_C", network.nid_c)


def _journey(itinerary: Itinerary, timetable: Timetable, train: Train | None) -> Element:
    journey = _root("JourneyProfile", JP_Status="Valid", JP_Version=1)
    number = _add(_add(journey, "TrainIdentification"), "OTN_ID")
    _add(number, "teltsi_Company", COMPANY)
    _add(number, "teltsi_OperationalTrainNumber", itinerary.service.number)
    _add(number, "teltsi_StartDate", timetable.local(itinerary.service.first_departure).date())
    reference = _add(journey, "SegmentProfileReference", SP_ID="1", **_VERSION, SP_Direction="Nominal")
    _zone(reference, itinerary.path.network)
    for index, placed in enumerate(itinerary.calls, 1):
        call, is_last = placed.call, placed is itinerary.calls[-1]
        stops, is_automatic = call.action is not Action.PASS, call.doors == "automatic"
        constraints = _add(
            reference,
            "TimingPointConstraints",
            TP_latestArrivalTime=_utc(timetable, call.arrival),
            arrivalWindow=_duration(call.arrival_window) if call.arrival_window else None,
            TP_alignment=_word(words.ALIGNMENTS, call.alignment),
            TP_StopSkipPass="Stopping_Point" if stops else "Passing_Point",
            TP_Information="End_of_Journey" if is_last else None,
        )
        _add(_add(constraints, "TimingPointReference"), "TP_ID_Reference", TP_ID=index)
        if stops:
            side = _word(words.SIDES, placed.platform.door_side(itinerary.path.direction))
            _add(constraints, "StoppingPointInformation", openingDoorSide=side, centralisedOpening=is_automatic)
        if stops and not is_last:
            times = {"departureTime": _utc(timetable, call.departure), "minimumDwellTime": _duration(call.min_dwell)}
            _add(constraints, "StoppingPointDepartureDetails", **times, automaticClosing=is_automatic)
    if train:
        _add(_add(reference, "TrainCharacteristicsRef", **_TRAIN_ID, location=0), "TC_RU_ID", COMPANY)
    return journey


def _segment(itinerary: Itinerary) -> Element:
    path, network = itinerary.path, itinerary.path.network
    origin, lowest = path.chainage(path.start), network.extent.start
    segment = _root(
        "SegmentProfile",
        SP_ID="1",
        **_VERSION,
        SP_Length=float(path.end - path.start),
        SP_Status="Valid",
        distance_EoA_Offset=float(network.ato.eoa_offset),
        SP_Altitude=network.altitude + network.gradient_profile.mean(lowest, origin) * (origin - lowest),
    )
    _zone(segment, network)
    _points(_add(segment, "SP_Points"), itinerary)
    _areas(_add(segment, "SP_Areas"), path, itinerary.calls)
    _profiles(_add(segment, "SP_Characteristics"), path)
    return segment


def _points(parent: Element, itinerary: Itinerary) -> None:
    path, ato = itinerary.path, itinerary.path.network.ato
    for index, placed in enumerate(itinerary.calls, 1):
        point = _add(parent, "TimingPoint", TP_ID=index, location=float(placed.position - path.start))
        _add(point, "TP_Name", name=placed.call.station)
        if placed.call.action is not Action.PASS:
            reach = {"stopLocationTolerance": ato.stop_tolerance, "distance_STP_Reached": ato.stop_reached}
            _add(point, "StoppingPointLocation", **reach)
    for marker in path.markers:
        location = float(path.running(marker.position) - path.start)
        _add(_add(parent, "Signal"), "Signal_ID", signal_ID_Physical=marker.id, location=location)
    for group in path.balise_groups:
        element = _add(parent, "BaliseGroup", baliseGroupIdentifier=group.id)
        for running, number in sorted((path.running(x), number) for number, x in enumerate(group.positions)):
            _add(element, "Balise", location=float(running - path.start), baliseRelativePosition=number)


def _areas(parent: Element, path: Path, calls: list[PlacedCall]) -> None:
    def area(tag: str, stretch: Stretch, **attributes: object) -> None:
        start, end = (float(min(max(x, path.start), path.end) - path.start) for x in path.span(stretch))
        if start < end:
            _add(parent, tag, startEndQualifier="StartsEnds", startLocation=start, endLocation=end, **attributes)

    for platform in (placed.platform for placed in calls):
        side = platform.door_side(path.direction)
        for edge in {Side.BOTH: (Side.LEFT, Side.RIGHT), Side.NONE: ()}.get(side, (side,)):
            area("Platform", platform, platformSide=_word(words.SIDES, edge))
    for *_, tunnel in path.spans(path.network.tunnels):
        area("Tunnel", tunnel, tunnelCategory=_word(words.TUNNELS, tunnel.category))
    for tag, brake in words.BRAKE_AREAS.items():
        for *_, restriction in path.spans(found for found in path.network.brake_restrictions if found.brake == brake):
            area(tag, restriction)


def _profiles(parent: Element, path: Path) -> None:
    network = path.network

    def table(tag: str, profile: StepProfile) -> Iterator[tuple[Element, float]]:
        element, stem = _add(parent, tag), tag.removesuffix("s")
        for start, _, value in profile.sections(path.start, path.end):
            location = float(start - path.start) or None
            yield _add(element, f"{stem}Change" if location else f"{stem}Start", location=location), value

    for row, speed in table("StaticSpeedProfile", path.speed_limits):
        row.set("SSP_Speed", _spell(speed / KMH))
    for row, gradient in table("Gradient", path.gradients):
        row.set("gradientValue", _spell(abs(gradient) * 1000.0))
        row.set("gradientDirection", "Downhill" if gradient < 0 else "Uphill")
    for row, curvature in table("Curves", path.curvatures):
        row.set("curveRadius", str(round(1 / curvature) if curvature * words.STRAIGHT_ABOVE >= 1 else 0))
    _add(_add(parent, "RatedVoltage"), "RatedVoltageStart", **_supply(network.electrification))
    if network.current_limits:
        limits = (Section(a, b, limit.current) for a, b, limit in path.spans(network.current_limits))
        for row, current in table("CurrentLimitation", StepProfile.lowest(limits, words.NO_CURRENT_LIMIT)):
            row.set("maxCurValue", _spell(float(current)))


def _supply(system: Electrification) -> dict[str, float]:
    return {"voltageValue": system.volts or 0.0, "frequency": words.HERTZ.get(system, 0.0)}


def _characteristics(train: Train, system: Electrification) -> Element:
    root, dynamic, brakes = _root("TrainCharacteristics", **_TRAIN_ID), train.dynamic_brake, train.etcs_brakes
    _add(root, "TC_RU_ID", COMPANY)
    features = _add(
        root,
        "TC_Features",
        displayName=train.name,
        trainLength=math.ceil(train.length - 1e-6),
        trainMaxSpeed=math.floor(train.max_speed / KMH + 1e-6),
        trainWeight=round(train.mass / 1000),
        rotatingMassFactor=1.0 + train.rotating_mass,
        **{f"rolloutCoefficient{key.upper()}": float(value) for key, value in train.resistance},
        maximumRegenerativeForce=dynamic and float(dynamic.max_force),
        maximumRegenerativeBraking=dynamic and float(dynamic.max_power),
        comfortableBraking=train.max_deceleration,
        brakingReactionTime=_duration(train.friction_brake.delay),
        brakedWeightPercentage=brakes.brake_percentage if isinstance(brakes, LambdaBrakes) else None,
        axleLoadCategory=train.axle_load_category,
        NC_CDTrain=f"{train.cant_deficiency}mm",
    )
    traction, top = train.traction, math.floor(train.max_speed / KMH + 1e-6)
    corners = [speed / KMH for speed in (*traction.effort_columns[0], traction.max_power / traction.max_force)]
    speeds = np.unique(np.round([*range(0, top, 10), top, *(speed for speed in corners if speed < top)], 6))
    curve = _add(features, "TractionForceCurve")
    for speed in speeds.tolist():
        _add(curve, "TractionForceCurveDataPoint", speed=float(speed), tractionForce=float(traction.force(speed * KMH)))
    kind = _add(curve, "TFC_TractionType")
    if traction.electric:
        _add(kind, "Electrical", **_supply(system))
    else:
        _add(kind, "Diesel")
    curve = _add(features, "BrakingForceCurve")
    for speed in (0, top):
        _add(curve, "BrakingForceCurveDataPoint", speed=speed, brakingForce=float(train.friction_brake.max_force))
    _add(features, "Engine", enginePower=float(traction.max_power))
    return root
