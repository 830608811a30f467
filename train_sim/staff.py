"""Who is on board, and their dealings with a driverless ATO: our own SUBSET-139 packets 243 and 244."""

from typing import Final

from protocol import Value
from protocol.ss139 import PacketNumber
from rail_model.automation import STANDARD_GRADE
from rail_model.duties import Crew

CONFIRMING_MS: Final = 2000
"""How long a person takes to accept the grade that the ATO offers."""
AUTOMATION_TIMEOUT_MS: Final = 2000


class Staff:
    """`grade` is the one in force. While the ATO names none, it is that of a standard train."""

    def __init__(self, crew: Crew, highest_grade: int) -> None:
        self.crew = crew
        self._standard_grade = min(highest_grade, STANDARD_GRADE)
        self.grade = self._standard_grade
        self.ato_sounds_horn = self.ato_brakes_hard = False
        self._heard_ms: int | None = None
        self._offer, self._offered_ms, self._confirmed = 0, 0, 0
        self._continues = 0

    def hear_ato(self, now_ms: int, automation: Value) -> None:
        self._heard_ms, self.grade = now_ms, automation["M_ATO_GoA"]
        self.ato_sounds_horn = bool(automation["Q_ATO_Horn"])
        self.ato_brakes_hard = bool(automation["Q_ATO_EmergencyBrake"])
        if automation["M_ATO_GoAOffer"] != self._offer:
            self._offer, self._offered_ms, self._confirmed = automation["M_ATO_GoAOffer"], now_ms, 0

    def notice_silence(self, now_ms: int) -> None:
        if self._heard_ms is not None and now_ms > self._heard_ms + AUTOMATION_TIMEOUT_MS:
            self._heard_ms, self.grade, self._offer, self._confirmed = None, self._standard_grade, 0, 0
            self.ato_sounds_horn = self.ato_brakes_hard = False

    def confirm_offer(self, now_ms: int) -> bool:
        """Returns whether somebody does so now."""
        is_due = self._offer != self._confirmed and now_ms >= self._offered_ms + CONFIRMING_MS
        if is_due and self.crew is not Crew.NOBODY:
            self._confirmed = self._offer
            return True
        return False

    def press_continue(self) -> bool:
        """Returns whether anybody is there to do it."""
        self._continues += self.crew is not Crew.NOBODY
        return self.crew is not Crew.NOBODY

    def status(self) -> Value:
        return {
            "NID_PACKET": PacketNumber.STAFF,
            "M_RST_Staff": int(self.crew),
            "M_RST_GoAConfirmed": self._confirmed,
            "N_RST_Continue": self._continues % 256,
        }
