"""The JSON Schema of our files, derived from the models, with quantities as users write them."""

import re
from collections.abc import Callable
from typing import Any, get_args

from pydantic import BaseModel, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from atolab.conformance.case import Script
from atolab.conformance.files import CASE_VERSION
from atolab.conformance.histories.script import History
from atolab.importers.ours import VERSIONS
from atolab.scenario.files import VERSION as SCENARIO_VERSION
from atolab.scenario.model import Scenario
from rail_model import step_tables
from rail_model.network import Network
from rail_model.timetable import ClockTime, RunningNumber, Timetable
from rail_model.train import Train
from rail_model.units import Dimension

_MODELS: dict[str, tuple[int, tuple[type[BaseModel], ...]]] = {
    "scenario": (SCENARIO_VERSION, (Scenario,)),
    "line": (VERSIONS["line"], (Network,)),
    "train": (VERSIONS["train"], (Train,)),
    "timetable": (VERSIONS["timetable"], (Timetable,)),
    "case": (CASE_VERSION, (Script, History, Scenario)),
}
KINDS = tuple(_MODELS)

_NUMBER = r"[-+−]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"
_FILE_NAMES = [{"type": "string"}, {"type": "array", "items": {"type": "string"}, "minItems": 1}]
_AS_WRITTEN: dict[Callable[..., Any], JsonSchemaValue] = {
    get_args(ClockTime)[1].func: {
        "type": "string",
        "pattern": "^([0-3]?[0-9]|4[0-7]):[0-5][0-9](:[0-5][0-9])?$",
        "examples": ["08:05", "08:05:30"],
    },
    get_args(RunningNumber)[1].func: {
        "type": ["string", "integer"],
        "pattern": "^[0-9]{1,8}$",
        "minimum": 0,
        "maximum": 99_999_999,
    },
}


def json_schema(kind: str) -> JsonSchemaValue:
    """For files of the format `atolab-<kind>`. Whether their parts agree with each other is left to the reader."""
    version, models = _MODELS[kind]
    _, found = models_json_schema([(model, "validation") for model in models], schema_generator=_AsUsersWrite)
    definitions = found["$defs"]
    header = {"format": {"const": f"atolab-{kind}"}, "version": {"type": "integer", "minimum": 1, "maximum": version}}
    if Scenario in models:
        _allow_file_names(definitions["Scenario"])
    if kind == "case":
        header["scenario"] = _scenario_of_a_case(definitions["Scenario"])
        script, history = (_beginning_with(header, definitions.pop(name)) for name in ("Script", "History"))
        body = {"if": {"required": ["history"]}, "then": history, "else": script}
    else:
        body = _beginning_with(header, definitions.pop(models[0].__name__))
    title = f"atolab-{kind}, version {version}"
    return {"$schema": _AsUsersWrite.schema_dialect, **body, "title": title, "$defs": definitions}


def _beginning_with(header: dict[str, Any], model: JsonSchemaValue) -> JsonSchemaValue:
    return {**model, "properties": header | model["properties"], "required": [*header, *model.get("required", ())]}


def _allow_file_names(scenario: JsonSchemaValue) -> None:
    """Files may hold both a line and a timetable, and then give the one that is left out."""
    keys = scenario["properties"]
    scenario["required"] = [key for key in scenario["required"] if key not in ("network", "timetable")]
    scenario["anyOf"] = [
        {"required": ["network", "timetable"]},
        *({"required": [key], "properties": {key: {"anyOf": _FILE_NAMES}}} for key in ("network", "timetable")),
    ]
    for holder, key in ((keys, "network"), (keys, "timetable"), (keys["train_types"], "additionalProperties")):
        holder[key] = {"anyOf": [holder[key], *_FILE_NAMES]}


def _scenario_of_a_case(scenario: JsonSchemaValue) -> JsonSchemaValue:
    """Over a `base` it gives only what differs, so there only its own keys can be checked."""
    return {
        "type": "object",
        "if": {"required": ["base"]},
        "then": {"propertyNames": {"enum": ["base", *scenario["properties"]]}},
        "else": {"$ref": "#/$defs/Scenario"},
    }


class _AsUsersWrite(GenerateJsonSchema):
    """Pydantic describes what a validator gives. A file has what it takes."""

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        function, inner = schema["function"]["function"], super().function_before_schema(schema)
        if isinstance(dimension := getattr(function, "__self__", None), Dimension):
            return _quantity(dimension, inner)
        return dict(_AS_WRITTEN.get(function, inner))

    def function_after_schema(self, schema: core_schema.AfterValidatorFunctionSchema) -> JsonSchemaValue:
        return dict(_AS_WRITTEN.get(schema["function"]["function"]) or super().function_after_schema(schema))

    def function_wrap_schema(self, schema: core_schema.WrapValidatorFunctionSchema) -> JsonSchemaValue:
        steps = super().function_wrap_schema(schema)
        if schema["function"]["function"].__module__ != step_tables.__name__:
            return steps
        step = self.resolve_ref_schema(steps["items"])
        (key,) = step["required"]  # the shorthand for a list of one step
        return {"anyOf": [steps, step["properties"][key]]}

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        return {**super().str_schema(schema), "type": ["string", "number"]}  # a name may be all digits

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])  # `model_schema` adds the default, with its unit

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        described = super().model_schema(schema)
        for name, field in schema["cls"].model_fields.items():
            if isinstance(field.default, str | int | float):
                default = TypeAdapter(field.rebuild_annotation()).dump_python(field.default, mode="json")
                described["properties"][field.alias or name]["default"] = default
        return described

    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def _quantity(dimension: Dimension, in_si: JsonSchemaValue) -> JsonSchemaValue:
    customary, factor = next(iter(dimension.units.items()))
    units = "|".join(re.sub(r"[()]", r"\\\g<0>", unit) for unit in dimension.units)
    units = units.replace("2", r"(\^?2|²)").replace("3", r"(\^?3|³)")
    with_unit = {"type": "string", "pattern": f"^{_NUMBER} *({units})$", "examples": [f"10 {customary}"]}
    return {**in_si, **with_unit, "type": ["string", "number"]} if factor == 1 else with_unit
