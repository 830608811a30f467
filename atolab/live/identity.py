"""Who is at an end of a link, and the name under which a certificate says so."""

import re
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

ATO_TS_ID_TYPE, ENGINE_ID_TYPE = 0x08, 0x09
"""SUBSET-037-1 table 3."""
_ATOTS_BITS = 14
_NAME = re.compile(r"id(?P<id>[0-9a-f]{6})\.ty(?:(?P<trackside>08)\.cc[0-9a-f]{3}|09)\.ertms")


class Kind(StrEnum):
    ENGINE = "engine"
    ATO_TS = "ato-ts"
    TMS = "tms"
    CENTRE = "centre"


_UNNUMBERED = {f"{kind}.atolab": kind for kind in (Kind.TMS, Kind.CENTRE)}


class Party(NamedTuple):
    """`id` is the ETCS ID: NID_ENGINE, or NID_C and NID_ATOTS side by side."""

    kind: Kind
    id: int = 0

    @classmethod
    def engine(cls, nid_engine: int) -> "Party":
        return cls(Kind.ENGINE, nid_engine)

    @classmethod
    def trackside(cls, nid_c: int, nid_atots: int) -> "Party":
        return cls(Kind.ATO_TS, nid_c << _ATOTS_BITS | nid_atots)

    @classmethod
    def parse_trackside(cls, text: str) -> "Party":
        parts = re.fullmatch(r"\s*([0-9]{1,4})\.([0-9]{1,5})\s*", text)
        if not parts or int(parts[1]) >> 10 or int(parts[2]) >> _ATOTS_BITS:
            raise ValueError(f"expected NID_C.NID_ATOTS, from 0.0 to 1023.16383, found {text!r}")
        return cls.trackside(int(parts[1]), int(parts[2]))

    @classmethod
    def among(cls, certified_names: Iterable[str]) -> "Party | None":
        """The first party that one of these names stands for."""
        for name in certified_names:
            if parts := _NAME.fullmatch(name):
                return cls(Kind.ATO_TS if parts["trackside"] else Kind.ENGINE, int(parts["id"], 16))
            if name in _UNNUMBERED:
                return cls(_UNNUMBERED[name])
        return None

    @property
    def certified_name(self) -> str:
        """That of an ATO-TS is its address in SUBSET-037-3 6.4.3.2.3. The others, and all their use, are ours."""
        if self.kind is Kind.ATO_TS:
            return f"id{self.id:06x}.ty{ATO_TS_ID_TYPE:02x}.cc{self.id >> _ATOTS_BITS:03x}.ertms"
        return f"id{self.id:06x}.ty{ENGINE_ID_TYPE:02x}.ertms" if self.kind is Kind.ENGINE else f"{self.kind}.atolab"

    @property
    def file_stem(self) -> str:
        return str(self).replace(" ", "-")

    def __str__(self) -> str:
        if self.kind is Kind.ATO_TS:
            return "ato-ts {}.{}".format(*divmod(self.id, 1 << _ATOTS_BITS))
        return f"engine {self.id}" if self.kind is Kind.ENGINE else self.kind.value


THE_TMS, THE_CENTRE = Party(Kind.TMS), Party(Kind.CENTRE)
CA_STEM, API_STEM = "ca", "api"
"""In a folder of certificates, each STEM.pem has its STEM.key."""
