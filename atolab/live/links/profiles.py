"""A peer profile: how a device frames, secures and lays out its packets, and what it is allowed."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from atolab.documents import Document
from atolab.scenario.faults import LinkFaults
from protocol import LayoutError, codec
from protocol.declare import CrcAlgorithm
from protocol.delimited import Delimited
from rail_model.base import InconsistencyError, Model, Place
from rail_model.units import DURATION, Duration, within

FORMAT = "atolab-peer"
VERSION = 1
BUILT_IN_LAYOUTS = ("b1", "ktcs")

Transport = Literal["tls", "tcp", "udp", "ktcs-udp"]


def _from_hex(given: object) -> object:
    return int(given, 16) if isinstance(given, str) and given.lower().startswith("0x") else given


_Unsigned = Annotated[int, BeforeValidator(_from_hex), Field(ge=0)]
_Byte = Annotated[_Unsigned, Field(le=0xFF)]


class Call(Model):
    """What the frames that open an ALE or KTCS connection state."""

    application_type: _Byte = 0x30
    """ATO, in SUBSET-037-3 table 9. Provisional for KTCS."""
    ale_version: _Byte = 1
    class_of_service: _Byte = 1


class Checksum(Model):
    bits: Literal[8, 16, 24, 32, 64] = 32
    polynomial: _Unsigned = 0x04C11DB7
    initial: _Unsigned = 0xFFFFFFFF
    reflected: bool = True
    final_xor: _Unsigned = 0xFFFFFFFF

    @model_validator(mode="after")
    def _fits_its_width(self) -> Self:
        for name in ("polynomial", "initial", "final_xor"):
            if getattr(self, name) >> self.bits:
                raise InconsistencyError(f"{name} {getattr(self, name):#x} has more than {self.bits} bits", name)
        return self


class Delimiters(Model):
    start: _Byte = 0x7E
    end: _Byte = 0x7E
    escape: _Byte = 0x7D
    mask: _Byte = 0x20
    crc: Checksum = Checksum()
    crc_byte_order: Literal["big", "little"] = "big"

    @property
    def framing(self) -> Delimited:
        return Delimited(
            self.start, self.end, self.escape, self.mask, CrcAlgorithm(**dict(self.crc)), self.crc_byte_order
        )

    @model_validator(mode="after")
    def _can_be_told_apart(self) -> Self:
        _ = self.framing
        return self


class Tls(Model):
    """Files that are not named here come from the folder of certificates."""

    ca: Path | None = None
    certificate: Path | None = None
    key: Path | None = None
    minimum_version: Literal["1.2", "1.3"] = "1.3"

    @model_validator(mode="before")
    @classmethod
    def _version_as_text(cls, given: object) -> object:
        if isinstance(given, dict) and "minimum_version" in given:
            return {**given, "minimum_version": str(given["minimum_version"])}
        return given


class Limits(Model):
    """Times are real, whatever the pace."""

    connections: Annotated[int, Field(ge=1)] = 4096
    calls_per_second: Annotated[float, Field(gt=0)] = 100.0
    """New connections from one host. Each TLS handshake takes time from all sessions."""
    frame_bytes: Annotated[int, Field(ge=32, le=2**24)] = 65_537
    """The default is the largest frame of ALE."""
    frames_per_second: Annotated[float, Field(ge=1)] = 100.0
    """For one connection, at pace 1. Each KiB counts as a further frame."""
    unsent_bytes: Annotated[int, Field(ge=1024)] = 2**20
    patience: Annotated[Duration, within(DURATION, 0.01, 600)] = 5.0
    """To open a connection (SUBSET-037-3 6.4.1.2.5), to finish a frame, and between two alive frames of KTCS."""
    silence: Annotated[Duration, within(DURATION, 0.01, 86_400)] = 600.0


class PeerProfile(Model):
    transport: Transport
    interfaces: tuple[Literal["ss126", "ss130", "ss139", "remote"], ...] = ("ss126",)
    framing: Literal["ale", "length16", "length32", "delimited", "own"] | None = None
    layout: str | None = None
    """A built-in profile of the packets, or a profile file."""
    source_port: Annotated[int, Field(ge=0, le=65535)] = 0
    check_identity: bool = True
    call: Call = Call()
    delimiters: Delimiters = Delimiters()
    tls: Tls = Tls()
    limits: Limits = Limits()
    faults: LinkFaults | None = None
    seed: int = 1

    @property
    def is_stream(self) -> bool:
        return self.transport in ("tls", "tcp")

    @model_validator(mode="after")
    def _settings_apply(self) -> Self:
        applies = {
            "framing": (self.is_stream, "a datagram is one frame"),
            "delimiters": (self.framing == "delimited", "it needs 'framing: delimited'"),
            "tls": (self.transport == "tls", "it needs 'transport: tls'"),
        }
        for key, (holds, cause) in applies.items():
            if key in self.model_fields_set and not holds:
                raise InconsistencyError(f"has no effect here: {cause}", key)
        if self.interfaces != ("ss126",) and (self.framing == "ale" or self.transport == "ktcs-udp"):
            raise InconsistencyError("ALE and the KTCS envelope carry ss126 alone", "interfaces")
        return self


def load_peer(path: str | Path) -> PeerProfile:
    """Read a peer profile. The files that it names are looked for beside it."""
    document = Document.read(path)
    profile = document.validate(PeerProfile, document.body(FORMAT, VERSION))
    if files := {key: _beside(document, ("tls", key), file) for key, file in profile.tls if isinstance(file, Path)}:
        profile = profile.revised(tls=profile.tls.revised(**files))
    if profile.layout is not None and profile.layout not in BUILT_IN_LAYOUTS:
        profile = profile.revised(layout=str(_beside(document, ("layout",), Path(profile.layout))))
    try:
        for interface in profile.interfaces:
            codec(interface, profile=profile.layout)
    except LayoutError as error:
        document.refuse(("layout",), str(error))
    return profile


def _beside(document: Document, place: Place, name: Path) -> Path:
    path = document.path.parent / name
    if not path.is_file():
        document.refuse(place, f"there is no file {str(path)!r}")
    return path
