"""Findings as files. None names a program or an address: whoever replays it does."""

import json
import zlib
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, TypeVar

from pydantic import Field, StringConstraints

from atolab.documents import Document
from atolab.fuzzing.cases import Case, Failure, Finding, Input, Symptom
from rail_model.base import Model

FORMAT = "atolab-finding"
VERSION = 1

TargetName = Literal["decoders", "command", "agents", "device"]
ModelT = TypeVar("ModelT", bound=Model)


class Origin(NamedTuple):
    """The campaign that a finding comes from. `scenario` is a user's own, as its file holds it."""

    target: TargetName
    seed: int
    scenario: dict[str, Any] | None = None


class _StoredInput(Model):
    hex: Annotated[str, StringConstraints(pattern=r"^([0-9a-fA-F]{2})*$"), Field(coerce_numbers_to_str=False)]
    mutation: str = ""
    steps: Annotated[int, Field(ge=0)] = 0


class _Stored(Model):
    target: TargetName
    failure: Failure
    place: str
    detail: str = ""
    seed: int | None = None
    setting: dict[str, Any]
    inputs: Annotated[list[_StoredInput], Field(min_length=1)]
    scenario: dict[str, Any] | None = None


def save(finding: Finding[Any], origin: Origin, folder: Path) -> Path:
    """The file is named after its content, so it takes the place of no other."""
    (setting, inputs), symptom = finding.case, finding.symptom
    stored = _Stored(
        **origin._asdict(),
        **symptom._asdict(),
        setting=setting.model_dump(mode="json"),
        inputs=[_StoredInput(hex=data.hex(), mutation=mutation, steps=steps) for data, mutation, steps in inputs],
    )
    body = stored.model_dump(mode="json", exclude_defaults=True)
    content = (json.dumps({"format": FORMAT, "version": VERSION, **body}, indent=2) + "\n").encode()
    folder.mkdir(parents=True, exist_ok=True)
    check = zlib.crc32(content)
    while (path := folder / f"{symptom.failure}-{check:08x}.json").exists() and path.read_bytes() != content:
        check += 1
    path.write_bytes(content)
    return path


class FindingFile:
    """Whatever is wrong with it raises `InputError`."""

    def __init__(self, path: Path) -> None:
        self.document = document = Document.read(path)
        self._stored = stored = document.validate(_Stored, document.body(FORMAT, VERSION))
        self.target = stored.target
        self.symptom = Symptom(stored.failure, stored.place, stored.detail)
        self.scenario = stored.scenario

    def case(self, setting: type[ModelT]) -> Case[ModelT]:
        inputs = [Input(bytes.fromhex(each.hex), each.mutation, each.steps) for each in self._stored.inputs]
        return Case(self.document.validate(setting, self._stored.setting, ("setting",)), inputs)
