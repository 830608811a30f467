"""The contents of a file of the format `atolab-profile`, and how it is read."""

import json
import tomllib
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, ValidationError, model_validator

from protocol.declare import CrcAlgorithm
from protocol.errors import LayoutError

FORMAT = "atolab-profile"
VERSION = 1


def _listed(given: object) -> object:
    return given if isinstance(given, list) else [given]


Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_]*$", max_length=80)]
Names = Annotated[list[Name], BeforeValidator(_listed), Field(min_length=1)]
Texts = Annotated[list[str], BeforeValidator(_listed), Field(min_length=1)]
Raw = Annotated[int, Field(strict=True, gt=-(2**1024), lt=2**1024)]
Words = Annotated[str, StringConstraints(max_length=400)]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class VariableChange(_Table):
    """Arguments of `Variable`. `special` adds to the names there are; the others replace."""

    bits: Annotated[int, Field(strict=True, ge=1, le=1024)] | None = None
    description: Words | None = None
    unit: Words | None = None
    resolution: Annotated[float, Field(gt=0)] | None = None
    offset: float | None = None
    signed: bool | None = None
    minimum: Raw | None = None
    maximum: Raw | None = None
    spare: list[Raw | tuple[Raw, Raw]] | None = None
    codes: dict[int, Words] | None = None
    special: dict[int, Words] | None = None
    default: Raw | None = None

    def arguments(self) -> dict[str, Any]:
        return {key: given for key in VariableChange.model_fields if (given := getattr(self, key)) is not None}


class Edit(_Table):
    """One step. It applies wherever its field is, unless `packet` or `within` narrow that down."""

    packet: Annotated[list[Annotated[int, Field(strict=True)] | str], BeforeValidator(_listed)] | None = None
    within: Name | None = None

    remove: Names | None = None
    add: Name | None = None
    move: Name | None = None
    change: Name | None = None
    guard: Names | None = None
    recondition: Name | None = None

    to: VariableChange | None = None
    as_: VariableChange | None = Field(None, alias="as")
    counts: Literal["bits", "bytes"] | None = None
    constant: Raw | None = None
    before: Name | None = None
    after: Name | None = None
    at: Literal["start", "end"] | None = None
    when: Words | None = None

    @property
    def verb(self) -> str:
        return next(verb for verb in _COMPANIONS if getattr(self, verb) is not None)

    @model_validator(mode="after")
    def _is_one_complete_step(self) -> Self:
        given = {key.rstrip("_") for key in self.model_fields_set} - {"packet", "within"}
        if len(given & set(_COMPANIONS)) != 1:
            raise ValueError(f"an edit has exactly one of {', '.join(_COMPANIONS)}")
        needed, allowed = _COMPANIONS[self.verb]
        if missing := needed - given:
            raise ValueError(f"{self.verb} needs {_either(missing)}")
        if stray := given - needed - allowed - {self.verb}:
            raise ValueError(f"{self.verb} does not go with {_either(stray)}")
        if self.verb in ("add", "move") and len(given & _PLACES) != 1:
            raise ValueError(f"{self.verb} needs exactly one of {_either(_PLACES)}")
        if self.as_ and self.as_.bits is None:
            raise ValueError("a new field needs bits")
        if self.counts and self.constant is not None:
            raise ValueError("a field is a length or a constant, not both")
        return self


_PLACES = {"before", "after", "at"}
_COMPANIONS: dict[str, tuple[set[str], set[str]]] = {
    "remove": (set(), set()),
    "add": ({"as"}, {*_PLACES, "when", "counts", "constant"}),
    "move": (set(), _PLACES),
    "change": ({"to"}, set()),
    "guard": ({"when"}, set()),
    "recondition": ({"when"}, set()),
}


class CrcChange(_Table):
    """A CRC by its usual parameters; `reflected` applies to input and output alike."""

    bits: Literal[8, 16, 24, 32, 64]
    polynomial: Annotated[Raw, Field(ge=0)]
    initial: Annotated[Raw, Field(ge=0)]
    reflected: bool
    final_xor: Annotated[Raw, Field(ge=0)]

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if (self.polynomial | self.initial | self.final_xor) >> self.bits:
            raise ValueError(f"polynomial (without its top bit), initial and final_xor must fit {self.bits} bits")
        return self

    def algorithm(self) -> CrcAlgorithm:
        return CrcAlgorithm(**self.model_dump())


class LengthChange(_Table):
    """What the length field counts, and how many such units of the packet it leaves out."""

    counts: Literal["bits", "bytes"]
    uncounted: Annotated[int, Field(strict=True, ge=0, le=1024)] = 0


class Correction(_Table):
    """What differs in one or more kinds. The edits come first, in order."""

    kind: Texts
    base: str | None = None
    etcs_version: Texts | None = None
    edit: list[Edit] = []
    variables: dict[Name, VariableChange] = {}
    byte_order: Literal["big", "little"] | None = None
    length: LengthChange | None = None
    crc: CrcChange | None = None


class ProfileFile(_Table):
    description: str = ""
    correction: Annotated[list[Correction], Field(min_length=1)]


def parse_profile(content: bytes, name: str) -> ProfileFile:
    """Read a file's bytes. Whatever is wrong with them raises a `LayoutError` that names the place."""
    try:
        # JSON's rules tell UTF-8 from the UTF-16 that Windows tools write, with or without a byte-order mark.
        text = content.decode(json.detect_encoding(content))
        document = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise LayoutError(f"{name}, line {line}: not UTF-8 text; save the file as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise LayoutError(f"{name}: not valid TOML: {error}") from None
    stated_format, version = document.pop("format", None), document.pop("version", None)
    if stated_format != FORMAT or type(version) is not int or version < 1:
        raise LayoutError(f'{name}: expected a file that begins with format = "{FORMAT}" and version = {VERSION}')
    if version > VERSION:
        raise LayoutError(f"{name}: version {version} needs a newer atolab; this one reads up to {VERSION}")
    try:
        return ProfileFile.model_validate(document)
    except ValidationError as failure:
        # A misspelt key also shows as a missing one, and the misspelling is the better lead.
        first = min(failure.errors(), key=lambda found: found["type"] != "extra_forbidden")
        cause = "unknown key" if first["type"] == "extra_forbidden" else first["msg"].removeprefix("Value error, ")
        raise LayoutError(f"{name}, {place_text(first['loc'])}: {cause}") from None


def place_text(steps: Iterable[str | int]) -> str:
    """A place in the file, as in ``correction 1, edit 3, to``: tables count from 1."""
    plain = [step for step in steps if isinstance(step, int) or step.isidentifier()]
    return "".join(f" {step + 1}" if isinstance(step, int) else f", {step}" for step in plain).removeprefix(", ")


def _either(keys: set[str]) -> str:
    return ", ".join(sorted(keys))
