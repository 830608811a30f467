"""Templates for the recurring kinds of SUBSET-026 variable."""

import re
from collections.abc import Mapping
from random import Random
from typing import Any

from protocol.declare import Rule, Variable
from protocol.declare.wording import Digits, Parts

INFINITE = "infinite"
"""Opens the words of each special value that stands for no limit."""

SPARE = ""
"""Holds the place of a spare code in `coded`."""


def distance(name: str, description: str, highest: str = "") -> Variable:
    """A distance or length in the steps of Q_SCALE. `highest` is the special meaning of 32767."""
    return Variable(name, 15, description, unit="m", scaled=True, special={32767: highest} if highest else None)


def speed(name: str, description: str, special: Mapping[int, str] | None = None) -> Variable:
    """0 to 600 km/h in steps of 5."""
    return Variable(name, 7, description, unit="km/h", resolution=5, maximum=120, special=special)


def duration(name: str, bits: int, description: str, highest: str = "") -> Variable:
    """Whole seconds. `highest` is the special meaning of all ones."""
    return Variable(name, bits, description, unit="s", special={(1 << bits) - 1: highest} if highest else None)


def factor(name: str, bits: int, description: str, step: float, maximum: int | None = None) -> Variable:
    """A ratio without a unit."""
    return Variable(name, bits, description, resolution=step, maximum=maximum, show=lambda raw: f"{raw * step:.2f}")


def coded(name: str, bits: int, description: str, *meanings: str) -> Variable:
    """An enumeration counted from 0; the codes after the last are spare."""
    return Variable(name, bits, description, codes={raw: words for raw, words in enumerate(meanings) if words})


def flag(name: str, description: str, zero: str = "no", one: str = "yes") -> Variable:
    """One bit."""
    return coded(name, 1, description, zero, one)


def flags(name: str, bits: int, description: str, *meanings: str, minimum: int = 0) -> Variable:
    """A set, from the least significant bit up; the bits after the last are spare."""

    def show(raw: int) -> str:
        return ", ".join(words for bit, words in enumerate(meanings) if raw >> bit & 1) or "none"

    return Variable(name, bits, description, minimum=minimum, maximum=(1 << len(meanings)) - 1, show=show)


def balise_group(name: str, description: str, highest: str = "") -> Variable:
    """NID_C and NID_BG in one field."""
    special = {(1 << 24) - 1: highest} if highest else None
    return Variable(name, 24, description, special=special, show=Parts("NID_C {}, NID_BG {}", (10, 14)))


def digits(name: str, bits: int, description: str, **more: Any) -> Variable:
    """Binary coded decimal, in which F stands for no digit."""
    places = bits // 4

    def draw(random: Random) -> int:
        return int("".join(random.choices("0123456789", k=random.randint(1, places))).ljust(places, "f"), 16)

    rule = Rule("the digits 0 to 9, and F for none", lambda raw: not re.search("[a-e]", f"{raw:x}"), draw)
    return Variable(name, bits, description, rule=rule, show=Digits(places), **more)
