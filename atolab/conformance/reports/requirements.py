"""The requirements of annex 2 of FP6-FutuRe D3.1, in our own words, with the use cases that it links to each.

The ids are as printed there, the two irregular ones included.
"""

from typing import NamedTuple


class Requirement(NamedTuple):
    id: str
    says: str
    use_cases: tuple[str, ...]


def _row(name: str, use_cases: str, says: str) -> Requirement:
    return Requirement(name, says, tuple(f"UC_01_1_{number}" for number in use_cases.split()))


REQUIREMENTS = (
    _row("R_01_1_1_1", "1_1 1_2 1_3 1_4", "A stop request reaches the TMS, which takes it up with the ATO-TS"),
    _row("R_01_1_1_2", "1_1 1_2 1_3 1_4", "A stop request needs an agreed notice to be granted"),
    _row("R_01_1_5_1", "5_1", "What the ATO needs to drive reaches beyond the far end of a radio hole"),
    _row("R_01_1_6_1", "6_1 7_1", "Obstacle detection talks to the ATO-OB"),
    _row("R_01_1_7_1", "7_1", "Braking for an object is reported to the ATO-TS"),
    _row("R_01_1_7_2", "7_2", "The train is told ahead of unprotected crossings, for its perception system"),
    _row("R_01_01_7_3", "7_3", "Perception is validated for the line and its animals"),
    _row("R_01_1_7_5", "7_5", "The train is told ahead of car parks beside the line, for its perception system"),
    _row("R_01_1_8_1", "8_2", "Traction and brakes tell levels of adhesion apart"),
    _row("R_01_1_8_2", "8_2", "They pass the level on to the TCMS"),
    _row("R_01_1_8_3", "8_2", "The TCMS sorts the level into six categories by friction"),
    _row("R_01_1_8_4", "8_2", "The TCMS gives the category to the ATO-OB"),
    _row("R_01_1_8_5", "8_2", "The category goes to the ATO-TS in status reports"),
    _row("R_01_1_8_6", "8_4", "The adhesion areas of the TMS appear in journey profiles"),
    _row("R_01_1_9_1", "9_1", "Driven remotely without ETCS, the train gets to the next marker and stops"),
    _row("R_01_1_9_2", "9_2", "The remote centre has video throughout, prompt and clear enough"),
    _row("R_01_1_9_3", "9_3", "That video is good enough to work with"),
    _row("R_01_1_9_4", "9_4", "The train follows the remote driver's commands to move and to stop"),
    _row("R_01_1_9_5", "9_5", "Trouble with the video stops the train"),
    _row("R_01_1_9_6", "9_6", "Staff on board can take over from remote control"),
    _row("R_01_1_9_7", "9_7", "In remote driving, objects are noticed and acted on"),
    _row("UC_01_1_9_8", "9_8", "A remotely driven train gets over a level crossing safely"),
)
