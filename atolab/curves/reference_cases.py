"""Reads cases in the layout of the reference values taken from the ERA Braking Curves tool.

Each is translated key by key into a `Study`. An error in the result is reported at the key it came from.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, Final, NoReturn

from atolab.curves.study import Study
from atolab.documents import Document, suggestion
from rail_model.base import Place

_Convert = Callable[[Any], object]


def _as_is(value: object) -> object:
    return value


def _in(unit: str) -> _Convert:
    return lambda value: None if value is None else f"{value} {unit}"


def _one_of(meanings: Mapping[object, object]) -> _Convert:
    def convert(value: object) -> object:
        if isinstance(value, list | dict) or value not in meanings:
            raise ValueError(f"expected {' or '.join(map(repr, meanings))}, found {value!r}")
        return meanings[value]

    return convert


def _steps(keys: tuple[str, str] = ("above", "value"), start_unit: str = "km/h", value: _Convert = _as_is) -> _Convert:
    def convert(table: object) -> object:
        if not isinstance(table, list) or not all(isinstance(row, list) and len(row) == 2 for row in table):
            raise ValueError("expected a list of [from, value] pairs")
        return [{keys[0]: f"{start} {start_unit}", keys[1]: value(given)} for start, given in table]

    return convert


_POSITIONS: Final[Mapping[object, object]] = {
    "Passenger in P": "passenger-p",
    "Freight in P": "freight-p",
    "Freight in G": "freight-g",
}
# For each key of a section: the keys of a study that it becomes, and how.
_KEYS: Final[dict[str, dict[str, tuple[str, _Convert]]]] = {
    "train": {
        "type": ("train.brakes.kind", _one_of({"gamma": "gamma", "lambda": "lambda"})),
        "brake_position": ("train.brakes.position", _one_of(_POSITIONS)),
        "length_m": ("train.length", _as_is),
        "rotating_mass_pct": ("train.brakes.rotating_mass", _in("%")),
        "T_traction_cut_off_s": ("train.brakes.traction_cut_off_time", _as_is),
        "traction_cut_off_interface": ("train.brakes.traction_cut_off_interface", _as_is),
        "service_brake_interface": ("train.brakes.service_brake_interface", _as_is),
        "service_brake_feedback": ("train.brakes.service_brake_feedback", _as_is),
        "acceleration_ms2": ("train.acceleration", _as_is),
        "speed_inaccuracy": ("", _one_of({"SUBSET-041": None})),
        "position_inaccuracy_m": ("train.position_error", _as_is),
        "antenna_to_front_m": ("", _as_is),  # counts only for a release speed calculated in level 1
        "brake_percentage": ("train.brakes.brake_percentage", _as_is),
        "A_brake_emergency": ("train.brakes.emergency_deceleration", _steps()),
        "A_brake_service": ("train.brakes.service_deceleration", _steps()),
        "A_brake_normal_service": ("train.brakes.normal_service_deceleration", _steps()),
        "Kdry_rst": ("train.brakes.k_dry", _steps()),
        "Kwet_rst": ("train.brakes.k_wet", _steps()),
        "Kn_plus": ("train.brakes.kn_plus", _steps()),
        "Kn_minus": ("train.brakes.kn_minus", _steps()),
        "T_brake_emergency_s": ("train.brakes.emergency_build_up_time", _as_is),
        "T_brake_service_s": ("train.brakes.service_build_up_time", _as_is),
        "T_brake_emergency_react_s": ("train.brakes.emergency_reaction_time", _as_is),
        "T_brake_service_react_s": ("train.brakes.service_reaction_time", _as_is),
    },
    "track": {
        "target": ("target.kind", _one_of({"EOA_SvL": "eoa", "LOA_MRSP": "mrsp"})),
        "target_position_m": ("target.position", _as_is),
        "target_speed_kmh": ("target.speed", _in("km/h")),
        "svl_beyond_eoa_m": ("target.svl_beyond", _as_is),
        "release_speed_kmh": ("target.release_speed", _in("km/h")),
        "ceiling_speed_kmh": ("track.speed_limit", _in("km/h")),
        "gradient_permille": ("track.gradients", _steps(("start", "gradient"), "m", _in("permille"))),
        "reduced_adhesion": ("track.slippery_everywhere", _as_is),
        "brake_inhibition": ("", _one_of({False: None})),  # the layout has no place for the reduced brakes
    },
    "national_values": {
        "Kv_int": ("national_values.m_nvkvint_freight national_values.m_nvkvint_passenger", _steps()),
        "Kr_int": ("national_values.m_nvkrint", _steps(start_unit="m")),
        "Kt_int": ("national_values.m_nvktint", _as_is),
        **{
            name: (f"national_values.{name.lower()}", _as_is)
            for name in (
                *("Q_NVSBTSMPERM", "Q_NVINHSMICPERM", "Q_NVGUIPERM", "Q_NVSBFBPERM", "M_NVAVADH", "M_NVEBCL"),
                *("A_NVMAXREDADH1", "A_NVMAXREDADH2", "A_NVMAXREDADH3"),
            )
        },
    },
}
_CASE_KEYS: Final[dict[str, tuple[str, _Convert]]] = {
    "id": ("name", _as_is),
    "srs": ("rules.reduced_build_up_times", _one_of({"3.3.0": False, "3.4.0": False, "3.6.0": False, "4.0.0": True})),
    "T_indication_includes_T_driver": ("rules.driver_time_in_indication", _as_is),
}
# The layout lists these for either kind of target, with zero or null where they do not apply.
_UNUSED: Final = {"EOA_SvL": ("target_speed_kmh",), "LOA_MRSP": ("svl_beyond_eoa_m", "release_speed_kmh")}
_REQUIRED: Final = {
    "train": ("type", "length_m"),
    "track": ("target", "target_position_m", "ceiling_speed_kmh"),
    "gamma": ("A_brake_emergency", "A_brake_service"),
    "lambda": ("brake_percentage",),
}


def read_reference_cases(document: Document) -> list[Study]:
    """The studies of a file that holds one case, or a list of them under `cases`."""
    cases = document.data.get("cases")
    if "cases" not in document.data:
        return [_Translation(document.path, document.text, document.data).study()]
    if not isinstance(cases, list) or not cases:
        document.refuse(("cases",), "expected a list of cases")
    return [
        _Translation(document.path, document.text, case, ("cases", index)).study() for index, case in enumerate(cases)
    ]


@dataclass
class _Translation(Document):
    """One case, which stands at `place` in its file."""

    place: Place = ()
    translated: dict[str, Any] = field(default_factory=dict)
    origins: dict[Place, Place] = field(default_factory=dict)

    def study(self) -> Study:
        self._require((), self.data, ("train", "track"))
        for key in filter(self.data.__contains__, _CASE_KEYS):
            self._translate((key,), self.data[key], *_CASE_KEYS[key])
        for section, keys in _KEYS.items():
            values = self.data.get(section, {})
            self._require((section,), values, _REQUIRED.get(section, ()))
            for key, value in values.items():
                if key not in keys:
                    self._refuse_at((section, key), f"unknown key{suggestion(key, list(keys))}")
                if key not in _UNUSED.get(str(values.get("target")), ()):
                    self._translate((section, key), value, *keys[key])
                elif value:
                    self._refuse_at((section, key), f"expected 0 or null for {values['target']}, found {value!r}")
        self._require(("train",), self.data["train"], _REQUIRED[self.data["train"]["type"]])
        return self.validate(Study, self.translated)

    def refuse(self, place: Place, cause: str) -> NoReturn:
        """Take a `place` in the study back to the key and row that it came from."""
        known = next((place[:end] for end in range(len(place), 0, -1) if place[:end] in self.origins), None)
        if known is None:
            self._refuse_at(("train" if place[:1] == ("train",) else "track",), cause)
        self._refuse_at((*self.origins[known], *(step for step in place[len(known) :] if isinstance(step, int))), cause)

    def _refuse_at(self, place: Place, cause: str) -> NoReturn:
        super().refuse((*self.place, *place), cause)

    def _require(self, place: Place, values: object, keys: tuple[str, ...]) -> None:
        if not isinstance(values, dict):
            self._refuse_at(place, "expected keys with values")
        for key in keys:
            if key not in values:
                self._refuse_at(place, f"the key {key!r} is missing")

    def _translate(self, origin: Place, value: object, destinations: str, convert: _Convert) -> None:
        try:
            converted = convert(value)
        except ValueError as invalid:
            self._refuse_at(origin, str(invalid))
        for destination in destinations.split():
            *parents, key = destination.split(".")
            reduce(lambda outer, name: outer.setdefault(name, {}), parents, self.translated)[key] = converted
            self.origins[(*parents, key)] = origin
