"""The modes and their transitions (4.6), as far as they concern level 2 and level NTC."""

from collections.abc import Set
from enum import IntEnum, StrEnum
from typing import Final, NamedTuple


class Mode(StrEnum):
    NP = "NP"
    SB = "SB"
    FS = "FS"
    AD = "AD"
    SR = "SR"
    OS = "OS"
    TR = "TR"
    PT = "PT"
    SN = "SN"
    SF = "SF"
    IS = "IS"


NP, SB, FS, AD, SR, OS, TR, PT, SN, SF, IS = Mode
OUT_OF_SERVICE: Final = frozenset({NP, SF, IS})
UNDER_AUTHORITY: Final = frozenset({FS, AD, OS})


class Condition(IntEnum):
    """The numbers of 4.6.3."""

    ISOLATED = 1
    POWERED = 4
    TRIP_ACKNOWLEDGED = 7
    SR_ACKNOWLEDGED = 8
    CROSSING_INDICATED = 9
    FIRST_AUTHORITY = 10
    GROUP_AT_EOA = 11
    FAULT = 13
    OS_ACKNOWLEDGED = 15
    EOA_PASSED = 16
    LINKING_REACTION = 17
    EMERGENCY_STOP = 20
    BRAKE_COMMANDED = 24
    LEVEL_2_WITH_AUTHORITY = 25
    DESK_CLOSED = 28
    NOT_POWERED = 29
    AUTHORITY = 31
    AD_NOT_REQUESTED = 33
    LEVEL_2_IN_OS_AREA = 34
    GROUP_NOT_AUTHORISED = 36
    OVERRIDE = 37
    LEVEL_2_WITHOUT_AUTHORITY = 39
    IN_OS_AREA = 40
    CONTACT_LOST = 41
    SR_DISTANCE_PASSED = 42
    FORMER_EOA_PASSED = 43
    LEVEL_2_WITH_OVERRIDE = 45
    REAR_NOT_DESCRIBED = 48
    ATO_DISENGAGED = 53
    STOP_IF_IN_SR = 54
    LEVEL_NTC = 56
    SN_ACKNOWLEDGED = 58
    TRIP_ACKNOWLEDGED_IN_NTC = 63
    VERSION_TOO_HIGH = 65
    GROUP_IN_WRONG_DIRECTION = 66
    FRONT_NOT_DESCRIBED = 69
    OS_AREA_LEFT = 75
    LEVEL_NTC_AFTER_TRIP = 79
    ATO_ENGAGED = 80


class Transition(NamedTuple):
    sources: tuple[Mode, ...]
    target: Mode
    conditions: tuple[int, ...]
    """Any one of them is enough."""
    priority: int
    """The lowest number wins."""


TRANSITIONS: Final = (
    Transition((NP, SB, FS, AD, SR, OS, TR, PT, SN, SF), IS, (1,), 1),
    Transition((NP,), SB, (4,), 2),
    Transition((SB, FS, AD, SR, OS, TR, PT, SN, SF), NP, (29,), 2),
    Transition((SB, FS, AD, SR, OS, TR, PT, SN), SF, (13,), 3),
    Transition((SB,), TR, (20,), 4),
    Transition((SB,), FS, (10,), 7),
    Transition((SB,), SR, (8, 37), 7),
    Transition((SB,), OS, (15,), 7),
    Transition((SB,), SN, (58,), 7),
    Transition((FS, AD, OS), TR, (11, 16, 17, 20, 41, 65, 66, 69), 4),
    Transition((SR,), TR, (20, 42, 43, 36, 54, 65), 4),
    Transition((FS, AD, SR, OS), SB, (28,), 5),
    Transition((FS, AD, OS), SR, (37,), 6),
    Transition((FS, AD), OS, (15, 40), 6),
    Transition((FS, AD, SR, OS), SN, (56,), 6),
    Transition((FS,), AD, (80,), 7),
    Transition((AD,), FS, (9, 24, 33, 48, 53), 7),
    Transition((SR,), FS, (31,), 6),
    Transition((SR,), OS, (40,), 6),
    Transition((OS,), FS, (75,), 6),
    Transition((TR,), PT, (7,), 4),
    Transition((TR,), SN, (63,), 4),
    Transition((PT,), SB, (28,), 4),
    Transition((PT,), FS, (31,), 5),
    Transition((PT,), SR, (8, 37), 5),
    Transition((PT,), OS, (15,), 5),
    Transition((PT,), SN, (79,), 5),
    Transition((SN,), SR, (45,), 4),
    Transition((SN,), TR, (39, 20), 5),
    Transition((SN,), SB, (28,), 6),
    Transition((SN,), FS, (25,), 7),
    Transition((SN,), OS, (34,), 7),
)

_EXITS: Final = {
    mode: [
        (Condition(number), transition.target)
        for transition in sorted(TRANSITIONS, key=lambda transition: transition.priority)
        if mode in transition.sources
        for number in transition.conditions
    ]
    for mode in Mode
}


def next_mode(mode: Mode, holding: Set[Condition]) -> tuple[Condition, Mode] | None:
    """The transition of highest priority that the conditions allow."""
    return next((way_out for way_out in _EXITS[mode] if way_out[0] in holding), None)
