"""Who does what at each grade of automation. The grades are those of UITP."""

from enum import IntEnum, StrEnum
from typing import Final, NamedTuple


class Crew(IntEnum):
    """Who is on board, as in M_RST_Staff. Each can do whatever those before can."""

    NOBODY = 0
    ATTENDANT = 1
    DRIVER = 2


class Party(StrEnum):
    DRIVER = "driver"
    ATTENDANT = "attendant"
    ATO = "ato"
    DISPATCHER = "dispatcher"


class Duties(NamedTuple):
    """The least `crew` that a grade needs, and the owner of each task."""

    crew: Crew
    starting: Party
    driving: Party
    watching: Party
    closing_doors: Party
    disruption: Party


DUTIES: Final = {
    1: Duties(Crew.DRIVER, Party.DRIVER, Party.DRIVER, Party.DRIVER, Party.DRIVER, Party.DRIVER),
    2: Duties(Crew.DRIVER, Party.DRIVER, Party.ATO, Party.DRIVER, Party.DRIVER, Party.DRIVER),
    3: Duties(Crew.ATTENDANT, Party.ATO, Party.ATO, Party.ATO, Party.ATTENDANT, Party.ATTENDANT),
    4: Duties(Crew.NOBODY, Party.ATO, Party.ATO, Party.ATO, Party.ATO, Party.DISPATCHER),
}
"""By grade. At GoA2 a journey profile may leave the closing of the doors to the ATO (SUBSET-125 7.2.2.6)."""
