"""What a column holds, and in which unit, by its heading."""

import re
import unicodedata
from collections.abc import Mapping
from enum import StrEnum
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from atolab.documents import suggestion


class Role(StrEnum):
    POSITION = "position"
    START = "from"
    END = "to"
    SPEED = "speed"
    GRADIENT = "gradient"
    FALL = "fall"
    RADIUS = "radius"
    STATION = "station"
    PLATFORM_START = "platform's start"
    PLATFORM_END = "platform's end"
    TRAIN = "train"
    ARRIVAL = "arrival"
    DEPARTURE = "departure"
    TIME = "time"
    PLATFORM = "platform"
    ACTION = "action"


_KILOMETRE_WORDS = {"pk", "kp", "kilometrage", "kilometraz", "kilometrierung", "kilometrering", "kilometrique"}
_SYNONYMS = {
    Role.POSITION: "position, pos, chainage, kilometrage, kilometre post, location, distance, pk, kp, lage, "
    "kilometrierung, entfernung, point kilometrique, positie, kilometrering, afstand, kilometraz, lokalizacja",
    Role.START: "from, start, begin, beginning, von, anfang, beginn, de, debut, van, od, poczatek, poczatkowy, pocz",
    Role.END: "to, end, until, bis, ende, fin, tot, eind, einde, do, koniec, koncowy, konc",
    Role.SPEED: "speed, speed limit, limit, linespeed, velocity, v, vmax, geschwindigkeit, hochstgeschwindigkeit, "
    "streckengeschwindigkeit, vzg, vzul, vitesse, vl, snelheid, baanvaksnelheid, maximumsnelheid, predkosc",
    Role.GRADIENT: "gradient, grade, slope, incline, rise, neigung, langsneigung, streckenneigung, steigung, pente, "
    "rampe, declivite, helling, stijging, pochylenie, wzniesienie",
    Role.FALL: "fall, gefalle, gefaelle, daling, spadek",
    Role.RADIUS: "radius, curve radius, bogenradius, halbmesser, rayon, straal, boogstraal, promien",
    Role.STATION: "station, stations, stop, stops, name, halt, timing point, bahnhof, haltestelle, haltepunkt, "
    "betriebsstelle, gare, arret, halte, dienstregelpunt, stacja, stacji, przystanek, przystanku, posterunek",
    Role.TRAIN: "train, train number, train no, train nr, train id, running number, service, trip, zug, zugnummer, "
    "zug nr, zugnr, trein, treinnummer, pociag, nr pociagu",
    Role.ARRIVAL: "arrival, arrival time, arr, arrive, arrives, an, ankunft, arrivee, aankomst, przyjazd",
    Role.DEPARTURE: "departure, departure time, dep, depart, departs, ab, abfahrt, vertrek, odjazd",
    Role.TIME: "time, zeit, uhrzeit, heure, tijd, godzina",
    Role.PLATFORM: "platform, gleis, quai, perron, spoor, peron",
    Role.ACTION: "action, activity, stop type",
}
_PLATFORM_WORDS = "platform, bahnsteig, quai, de quai, du quai, perron, peronu"
_QUALIFIERS = re.compile(
    r"max|maximum|permitted|permissible|line|track|name|zul|zulassige|strecken?|maximale|limite|nom|de|la|naam"
    r"|maksymalna|dopuszczalna|nazwa|osi"
)
"""Words that change nothing, as in `Max. line speed` and `Nom de la gare`."""


def _compounds(one: str, other: str) -> list[str]:
    pairs = product(one.split(", "), other.split(", "))
    return [name for a, b in pairs for name in (f"{a} {b}", f"{b} {a}", f"{a} of {b}", f"{b}{a}")]


_ROLES = {name: role for role, names in _SYNONYMS.items() for name in names.split(", ")}
_SUGGESTED = {name: role for name, role in _ROLES.items() if len(name) > 4}
for _end, _of_platform in ((Role.START, Role.PLATFORM_START), (Role.END, Role.PLATFORM_END)):
    _ROLES |= dict.fromkeys(_compounds(_SYNONYMS[_end], _SYNONYMS[Role.POSITION]), _end)
    _ROLES |= dict.fromkeys(_compounds(_SYNONYMS[_end], _PLATFORM_WORDS), _of_platform)
_UNITS = {
    "km/h": r"km ?/? ?h|km ?/ ?(?:u|uur|godz|std)|kph|km per hour",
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
ONE_IN = "1 in"
"""The unit of a column of gradients that has only the second number of each ratio."""


class Heading(NamedTuple):
    text: str
    role: Role | None = None
    unit: str | None = None

    @property
    def says_kilometres(self) -> bool:
        """As `PK` does. A unit that is written holds before that."""
        return not _KILOMETRE_WORDS.isdisjoint(_name_and_unit(self.text)[0].split())


@lru_cache(maxsize=4096)
def heading_of(text: str) -> Heading:
    """A unit may stand anywhere, as in `From km`, `v [km/h]` or `gradient_permille`, and alone it names the column."""
    if len(text) > _LONGEST:
        return Heading(text)
    name, unit = _name_and_unit(text)
    if not name and unit in _UNITS:
        return Heading(text, _ALONE.get(unit or "", Role.SPEED), unit)
    return Heading(text, _ROLES.get(name) or _role_by_other_signs(text, name, unit), unit)


def _role_by_other_signs(text: str, name: str, unit: str | None) -> Role | None:
    """Sparingly, as tables of curves have an `I` and an `A`, and a `Max. gradient` has no sign."""
    if name == "i":
        return Role.GRADIENT if unit in ("‰", "%", ONE_IN) else None
    if name == "a":
        return Role.END if "à" in text.casefold() else None
    core = " ".join(word for word in name.split() if not _QUALIFIERS.fullmatch(word))
    role = _ROLES.get(core) if core else {"km": Role.POSITION, "km/h": Role.SPEED}.get(unit or "")
    return None if role is Role.GRADIENT and re.search("ma(x|ks)", name) else role


def headings_of(cells: Mapping[int, str]) -> dict[int, Heading]:
    """Of a whole row, in which `pente` is any slope, but beside `rampe` a fall."""
    headings = {column: Heading(text) if text[0].isdigit() else heading_of(text) for column, text in cells.items()}
    slopes = {_name_and_unit(one.text)[0]: column for column, one in headings.items() if one.role is Role.GRADIENT}
    if {"rampe", "pente"} <= slopes.keys():
        headings[slopes["pente"]] = headings[slopes["pente"]]._replace(role=Role.FALL)
    return headings


def unit_of(text: str) -> str:
    """Our spelling of a unit, or the text itself if it is none."""
    found = _UNIT.fullmatch(text.casefold().strip("()[] "))
    return list(_UNITS)[(found.lastindex or 0) - 1] if found else text


def is_unit(text: str) -> bool:
    return unit_of(text) in _UNITS or bool(re.fullmatch(r"[(\[]?(h?h:mm(:ss)?|-)[)\]]?", text.casefold()))


def misspelling(text: str, present: set[Role]) -> str:
    """The end of a message, if a heading is nearly that of a column which the table lacks."""
    lacking = [name for name, role in _SUGGESTED.items() if role not in present]
    return suggestion(_name_and_unit(text[:_LONGEST])[0], lacking, cutoff=0.85)


def _name_and_unit(text: str) -> tuple[str, str | None]:
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text) if not _UNIT.fullmatch(text.casefold()) else text
    plain = "".join(c for c in unicodedata.normalize("NFKD", words.casefold()) if not unicodedata.combining(c))
    unit = None
    if found := _UNIT.search(plain):
        unit, plain = unit_of(found[0]), f"{plain[: found.start()]} {plain[found.end() :]}"
    elif ratio := re.search(r"\b1 ?(in|:|/) ?[nx]?(?=[)\]]?$)", plain):
        unit, plain = ONE_IN, plain[: ratio.start()]
    elif bracketed := _BRACKETS.search(plain):
        unit = bracketed[1].strip()
    return " ".join(re.findall(r"[^\W_]+", _BRACKETS.sub(" ", plain))), unit
