"""The train integrity information of position reports (3.6.5.2, tables 2b and 2c)."""

import math
from typing import Final

from etcs_stub.onboard.state import State
from protocol import Value
from rail_model.messages.vehicle import TrainIntegrity

_NO_INFORMATION, _BY_DEVICE, _BY_DRIVER, _LOST = range(4)  # Q_INTEGRITY
_LONGEST_CONFIRMED_LENGTH: Final = 32767
_ROUNDING_OF_FRONT: Final = 0.5
"""By which D_LRBG may overstate the front, in steps of up to 1 m, which reach 32 km."""


class IntegrityStatus:
    def __init__(self, state: State) -> None:
        self._state = state
        self._is_lost = False
        self._confirmation: TrainIntegrity | None = None
        self._by_driver: TrainIntegrity | None = None
        self._referred_since = math.inf
        """The odometry's uncertainty, which only grows, when the device first found the position valid."""

    def hear(self, message: TrainIntegrity) -> None:
        state = self._state
        if state.position.lrbg is None:
            self._referred_since = math.inf
        else:
            self._referred_since = min(self._referred_since, state.position.uncertainty)
        self._confirmation = None
        if message.whole is None:  # [6]
            self._is_lost = False
        elif not message.whole:  # [4]
            state.report_due |= state.train_data_valid and not self._is_lost  # 3.6.5.1.4 d
            self._is_lost = state.train_data_valid
        elif message.uncertainty >= self._referred_since and self._confirmed_length(message) is not None:  # [3]
            self._confirmation, self._is_lost = message, False

    def confirm_by_driver(self) -> str | None:
        """3.6.5.2.2 and [2]. Returns the reason for a refusal."""
        state, position = self._state, self._state.position
        confirmation = TrainIntegrity(True, position.odometer, position.uncertainty)
        if position.speed:
            return "integrity is confirmed only at standstill"
        if self._confirmed_length(confirmation) is None:
            return "it needs a known position, and train data that the RBC has acknowledged"
        self._by_driver, self._is_lost, state.report_due = confirmation, False, True  # 3.6.5.1.4 c
        return None

    def length_changed(self) -> None:
        """[7]"""
        self._confirmation = None

    def for_report(self) -> Value:
        """A confirmation goes into one report only [5], and a loss into all."""
        by_driver, self._by_driver = self._by_driver, None
        confirmation, self._confirmation = self._confirmation, None
        self._is_lost &= self._state.train_data_valid  # [1]
        if by_driver and (length := self._confirmed_length(by_driver)) is not None:
            return {"Q_INTEGRITY": _BY_DRIVER, "L_TRAININT": length}
        if confirmation and (length := self._confirmed_length(confirmation)) is not None:
            return {"Q_INTEGRITY": _BY_DEVICE, "L_TRAININT": length}
        return {"Q_INTEGRITY": _LOST if self._is_lost else _NO_INFORMATION}

    def _confirmed_length(self, confirmation: TrainIntegrity) -> int | None:
        """From the estimated front now to the min safe rear end then (3.6.5.2.4). None under [7] to [9]."""
        state, position = self._state, self._state.position
        travelled = position.odometer - confirmation.distance
        if not (state.train_data_valid and state.train_data_acknowledged and position.lrbg):
            return None
        if travelled < 0 or position.speed < 0:
            return None
        # A group may have been passed since then, so the doubt is that of now, widened by the way back.
        doubt = position.doubt_against(position.lrbg) + position.uncertainty - confirmation.uncertainty
        length = math.ceil(position.length + travelled + doubt + _ROUNDING_OF_FRONT)
        return length if length <= _LONGEST_CONFIRMED_LENGTH else None
