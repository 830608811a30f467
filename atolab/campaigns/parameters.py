"""What a campaign can vary in a scenario."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

import yaml
from pydantic import TypeAdapter, ValidationError

from atolab.campaigns.blocks import with_block_length
from atolab.documents import Document, Loader, suggestion
from atolab.errors import InputError
from atolab.running_times import fastest_running_times
from atolab.scenario.model import Scenario
from rail_model.forces import LEAST_FRICTION, Adhesion
from rail_model.timetable import Service
from rail_model.units import FROM_FILE, LENGTH, SHARE, Length, Share, within

_SUPPLEMENT = TypeAdapter[float](Annotated[Share, within(SHARE, 0, 10)])
_BLOCK_LENGTH = TypeAdapter[float](Annotated[Length, within(LENGTH, 25, 100_000)])


def varied(scenario: Scenario, values: Mapping[str, str]) -> Scenario:
    """The scenario with these values. The supplement comes last, as the others can change the fastest run."""
    for parameter, value in sorted(values.items(), key=lambda pair: pair[0] == "supplement"):
        change = PARAMETERS.get(parameter)
        try:
            scenario = change(scenario, value) if change else _with_key(scenario, parameter, value)
        except ValidationError as error:
            raise InputError(f"{parameter}={value}: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None
        except ValueError as error:
            raise InputError(f"{parameter}={value}: {error}") from None
    return scenario


def _with_adhesion(scenario: Scenario, value: str) -> Scenario:
    """A category is announced, and the rail is as bad as it allows. Of a bare friction nobody is told."""
    extent = scenario.network.extent
    stretch = {"start": extent.start, "end": extent.end}
    actions: list[dict[str, object]]
    if (category := value.lower()) in LEAST_FRICTION:
        announcement: dict[str, object] = {"action": "set-adhesion", "id": "whole line", "category": category}
        actions = [announcement, {"action": "set-friction", "friction": LEAST_FRICTION[Adhesion(category)]}]
    elif isinstance(friction := _scalar(value), int | float):
        actions = [{"action": "set-friction", "friction": friction}]
    else:
        raise ValueError(f"expected a friction such as 0.08, or one of {', '.join(Adhesion)}")
    document = scenario.model_dump(mode="json")
    document["events"] += [{"when": {"time": "00:00"}, "do": {**action, **stretch}} for action in actions]
    return _read(document)


def _with_odometry_error(scenario: Scenario, value: str) -> Scenario:
    return _with_key(scenario.revised(trains=tuple(scenario.setups.values())), "trains.*.errors.odometry", value)


def _with_link_loss(scenario: Scenario, value: str) -> Scenario:
    return _with_key(scenario, "radio.faults.loss", value)


def _with_supplement(scenario: Scenario, value: str) -> Scenario:
    supplement, timetable = _SUPPLEMENT.validate_python(value, context=FROM_FILE), scenario.timetable
    services = tuple(_retimed(scenario, service, supplement) for service in timetable.services)
    return scenario.revised(timetable=timetable.revised(services=services))


def _retimed(scenario: Scenario, service: Service, supplement: float) -> Service:
    """The first departure and each dwell stay."""
    fastest = fastest_running_times(scenario.network, scenario.train(service.number), service)
    calls = [service.calls[0]]
    for (_, call), running_time in zip(pairwise(service.calls), fastest, strict=True):
        left = calls[-1].arrival if calls[-1].departure is None else calls[-1].departure
        arrival = (left or 0) + max(round(running_time * (1 + supplement)), 1)
        departure = None if call.departure is None else arrival + call.departure - (call.arrival or 0)
        calls.append(call.revised(arrival=arrival, departure=departure))
    return service.revised(calls=tuple(calls))


def _with_block_length(scenario: Scenario, value: str) -> Scenario:
    named = {marker for event in scenario.events if (marker := getattr(event.do, "marker", None))}
    length = _BLOCK_LENGTH.validate_python(value, context=FROM_FILE)
    return scenario.revised(network=with_block_length(scenario.network, length, keep=named))


PARAMETERS: dict[str, Callable[[Scenario, str], Scenario]] = {
    "adhesion": _with_adhesion,
    "odometry-error": _with_odometry_error,
    "link-loss": _with_link_loss,
    "supplement": _with_supplement,
    "block-length": _with_block_length,
}


def _with_key(scenario: Scenario, path: str, value: str) -> Scenario:
    document, steps = scenario.model_dump(mode="json"), path.split(".")
    if len(steps) == 1:
        hint = suggestion(path, list(PARAMETERS)) or f"; there are {', '.join(PARAMETERS)} and keys such as radio.delay"
        raise ValueError(f"unknown parameter{hint}")
    _put(document, steps, _scalar(value))
    return _read(document)


def _put(holder: Any, steps: list[str], value: object) -> None:
    step, *rest = steps
    if not isinstance(holder, dict | list):
        raise ValueError(f"{holder!r} has no key {step!r}")
    keys: list[Any] = list(holder if isinstance(holder, dict) else range(len(holder)))
    if step != "*":
        keys = [step] if isinstance(holder, dict) else [index for index in keys if str(index) == step]
    if not keys:
        raise ValueError(f"{step!r} fits none of {len(holder)} entries; expected * or a number that counts from 0")
    for key in keys:
        if not rest:
            holder[key] = value
            continue
        if isinstance(holder, dict) and holder.get(key) is None:
            holder[key] = {}
        _put(holder[key], rest, value)


def _scalar(text: str) -> object:
    """A number, truth value or null as a file would spell it, and otherwise text."""
    tag = Loader("").resolve(yaml.ScalarNode, text, (True, False))  # type: ignore[no-untyped-call]
    return yaml.load(text, Loader) if tag.endswith(("null", "bool", "int", "float")) else text


def _read(document: dict[str, Any]) -> Scenario:
    return Document(Path("scenario"), "", document).validate(Scenario, document)
