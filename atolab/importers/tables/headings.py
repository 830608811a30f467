"""What a column holds, and in which unit, by its heading."""

import re
import unicodedata
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from atolab.documents import suggestion


class Role(StrEnum):
    POSITION = "position"
    START = "from"
    END = "to"
    SPEED = "speed"
    GRADIENT = "gradient"
    RADIUS = "radius"
    STATION = "station"
    TRAIN = "train"
    ARRIVAL = "arrival"
    DEPARTURE = "departure"
    TIME = "time"
    PLATFORM = "platform"
    ACTION = "action"


_SYNONYMS = {
    Role.POSITION: "position, pos, chainage, kilometrage, kilometre post, location, distance, pk, kp, lage, kilometraz",
    Role.START: "from, start, begin, beginning, von, anfang, beginn, de, debut, od",
    Role.END: "to, end, until, bis, ende, fin, do",
    Role.SPEED: "speed, speed limit, limit, line speed, linespeed, max speed, maximum speed, permitted speed, "
    "permissible speed, velocity, v, vmax, v max, geschwindigkeit, vitesse, predkosc",
    Role.GRADIENT: "gradient, grade, slope, incline, neigung, steigung, pente, declivite, pochylenie",
    Role.RADIUS: "radius, curve radius, rayon, promien",
    Role.STATION: "station, stations, station name, stop, stops, stop name, name, halt, timing point, bahnhof, "
    "haltestelle, betriebsstelle, gare, arret, stacja, przystanek",
    Role.TRAIN: "train, train number, train no, train nr, train id, running number, service, trip, zug, zugnummer, "
    "zug nr, zugnr, pociag",
    Role.ARRIVAL: "arrival, arrival time, arr, arrive, arrives, an, ankunft, arrivee, przyjazd",
    Role.DEPARTURE: "departure, departure time, dep, depart, departs, ab, abfahrt, odjazd",
    Role.TIME: "time, zeit, uhrzeit, heure, godzina",
    Role.PLATFORM: "platform, gleis, quai, peron",
    Role.ACTION: "action, activity, stop type",
}
_ROLES = {name: role for role, names in _SYNONYMS.items() for name in names.split(", ")}
_ROLES |= {
    name: role
    for role in (Role.START, Role.END)
    for end in _SYNONYMS[role].split(", ")
    for place in _SYNONYMS[Role.POSITION].split(", ")
    for name in (f"{end} {place}", f"{place} {end}")
}
_UNITS = {
    "km/h": r"km ?/? ?h|kph|km per hour",
    "m/s": r"m ?/ ?s|mps",
    "mph": r"mph",
    "‰": r"‰|per ?mill?e?|promille?|promil|mm ?/ ?m|m ?/ ?km|[o0]/[o0]{2}",
    "%": r"%|per ?cent|prozent|pct",
    "km": r"km|kilomet(?:re|er)s?(?! post)",
    "m": r"m|met(?:re|er)s?",
}
_UNIT = re.compile(rf"(?:\bin )?(?<![a-z])(?:{'|'.join(f'({spelt})' for spelt in _UNITS.values())})(?![a-z])")
_ALONE = {"km": Role.POSITION, "m": Role.POSITION, "‰": Role.GRADIENT, "%": Role.GRADIENT}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LONGEST = 80


class Heading(NamedTuple):
    text: str
    role: Role | None = None
    unit: str | None = None


@lru_cache(maxsize=4096)
def heading_of(text: str) -> Heading:
    """A unit may stand anywhere, as in `From km`, `v [km/h]` or `gradient_permille`, and alone it names the column."""
    if len(text) > _LONGEST:
        return Heading(text)
    name, unit = _name_and_unit(text)
    if not name and unit in _UNITS:
        return Heading(text, _ALONE.get(unit or "", Role.SPEED), unit)
    return Heading(text, _ROLES.get(name), unit)


def unit_of(text: str) -> str:
    """Our spelling of a unit, or the text itself if it is none."""
    found = _UNIT.fullmatch(text.casefold().strip("()[] "))
    return list(_UNITS)[(found.lastindex or 0) - 1] if found else text


def is_unit(text: str) -> bool:
    return unit_of(text) in _UNITS or bool(re.fullmatch(r"[(\[]?(h?h:mm(:ss)?|-)[)\]]?", text.casefold()))


def misspelling(text: str, present: set[Role]) -> str:
    """The end of a message, if a heading is nearly that of a column which the table lacks."""
    lacking = [name for name, role in _ROLES.items() if role not in present and len(name) > 4]
    return suggestion(_name_and_unit(text[:_LONGEST])[0], lacking, cutoff=0.85)


def _name_and_unit(text: str) -> tuple[str, str | None]:
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text) if not _UNIT.fullmatch(text.casefold()) else text
    plain = "".join(c for c in unicodedata.normalize("NFKD", words.casefold()) if not unicodedata.combining(c))
    unit = None
    if found := _UNIT.search(plain):
        unit, plain = unit_of(found[0]), f"{plain[: found.start()]} {plain[found.end() :]}"
    elif bracketed := _BRACKETS.search(plain):
        unit = bracketed[1].strip()
    return " ".join(re.findall(r"[^\W_]+", _BRACKETS.sub(" ", plain))), unit
