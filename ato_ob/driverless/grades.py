"""The grade of automation in force, and how it changes."""

from typing import Final, NamedTuple

from ato_ob.driving.interface import Report
from rail_model.automation import DRIVERLESS, STANDARD_GRADE
from rail_model.duties import DUTIES, Crew

NOBODY, ATTENDANT, DRIVER = Crew
CONFIRMED_BY: Final = {
    (1, 2): NOBODY,
    (1, 3): DRIVER,
    (1, 4): DRIVER,
    (2, 1): NOBODY,
    (2, 3): DRIVER,
    (2, 4): DRIVER,
    (3, 1): DRIVER,
    (3, 2): DRIVER,
    (3, 4): NOBODY,
    (4, 1): DRIVER,
    (4, 2): DRIVER,
    (4, 3): ATTENDANT,
}
"""From one grade to another: whoever hands over the watching of the track, or takes on a duty, must confirm it.

Between GoA1 and GoA2 the standard sees to that, with ATO Engage and with the warning on disengaging.
"""


class Allowed(NamedTuple):
    """The highest grade that the line and the train's equipment allow."""

    here: int
    soon: int
    """Up to where a lower one would have to be announced."""
    lasting: int
    """Under the whole train, and so far ahead that a change up is worth while."""


class Grades:
    """`fitted` is the highest grade of the train."""

    def __init__(self, fitted: int, report: Report) -> None:
        self.in_force = STANDARD_GRADE
        self.offered: int | None = None
        """The grade that the crew is asked to confirm."""
        self._fitted = fitted
        self._report = report

    def update(self, crew: Crew, confirmed: int, allowed: Allowed | None) -> None:
        """A train that does not know where it is has no `allowed`."""
        least = min(self._fitted, *(grade for grade, duties in DUTIES.items() if duties.crew <= crew))
        if self.in_force < least:
            self._enter(least, "crew")
        wanted = max(self._wanted(allowed), least) if allowed else self.in_force
        needs = CONFIRMED_BY.get((self.in_force, wanted))
        if needs is NOBODY:
            self._enter(wanted, "area")
        elif needs is not None and confirmed == wanted == self.offered:
            self._enter(wanted, "confirmed")
        self.offered = None if wanted == self.in_force else wanted

    def _wanted(self, allowed: Allowed) -> int:
        # With a driver already watching, nothing needs announcing.
        lower = allowed.soon if self.in_force >= DRIVERLESS else allowed.here
        return lower if lower < self.in_force else max(self.in_force, min(allowed.lasting, self._fitted))

    def _enter(self, grade: int, cause: str) -> None:
        self._report("grade", grade=grade, previous=self.in_force, cause=cause)
        self.in_force = grade
