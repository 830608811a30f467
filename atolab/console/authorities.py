"""Where each train's movement authority ends, read from the radio messages of ETCS (SUBSET-026 chapter 8)."""

from atolab.report.scope import train_of
from atolab.trace import PacketRecord
from protocol import PacketError, Value, codec
from protocol.etcs import to_si
from rail_model.actor import RBC, Interface
from rail_model.network import Network

_AUTHORITY, _SHIFTED_AUTHORITY, _REQUEST_TO_SHORTEN, _SHORTENING_GRANTED = 3, 33, 9, 137
_CONDITIONAL_STOP, _UNCONDITIONAL_STOP, _STOP_ACKNOWLEDGED = 15, 16, 147
_LEVEL_2_AUTHORITY = 15
_NOMINAL = 1
_ACCEPTED_AND_SHORTENED = 0
_MODES_THAT_KEEP_IT = ("FS", "AD", "OS")


class Authorities:
    """`ends` has the chainage by running number. A message that was lost on the way changes nothing."""

    def __init__(self, network: Network) -> None:
        self.ends: dict[str, float] = {}
        self._groups = {network.nid_c << 14 | group.id: group for group in network.balise_groups}
        self._proposed: dict[tuple[str, int], float] = {}
        """By train, and the message with which it would agree."""

    def hear(self, record: PacketRecord) -> None:
        if record.lost:
            return
        try:
            message = codec(Interface.RADIO.value).decode(record.data)
        except PacketError:
            return
        train, number = train_of(record.receiver if record.sender == RBC else record.sender), message["NID_MESSAGE"]
        if number == _UNCONDITIONAL_STOP:
            self.ends.pop(train, None)
        elif number in (_SHORTENING_GRANTED, _STOP_ACKNOWLEDGED):
            end = self._proposed.pop((train, number), None)
            if end is not None and message.get("Q_EMERGENCYSTOP", 0) == _ACCEPTED_AND_SHORTENED:
                self.ends[train] = end
        elif (end := self._end_in(message)) is not None:
            if number in (_AUTHORITY, _SHIFTED_AUTHORITY):
                self.ends[train] = end
            elif number in (_REQUEST_TO_SHORTEN, _CONDITIONAL_STOP):
                self._proposed[train, _STOP_ACKNOWLEDGED if number == _CONDITIONAL_STOP else _SHORTENING_GRANTED] = end

    def change_mode(self, train: str, mode: str) -> None:
        if mode not in _MODES_THAT_KEEP_IT:
            self.ends.pop(train, None)

    def _end_in(self, message: Value) -> float | None:
        """Distances count from the LRBG, shifted by D_REF in its nominal direction (7.5.1.22)."""
        if (group := self._groups.get(message.get("NID_LRBG", -1))) is None:
            return None
        if message["NID_MESSAGE"] == _CONDITIONAL_STOP:
            part, length = message, _metres(message, "D_EMERGENCYSTOP")
        elif found := [packet for packet in message["packets"] if packet["NID_PACKET"] == _LEVEL_2_AUTHORITY]:
            part = found[0]
            sections = (to_si("L_SECTION", section["L_SECTION"], part["Q_SCALE"]) for section in part["sections"])
            length = sum(sections) + _metres(part, "L_ENDSECTION")
        else:
            return None
        shift = _metres(message, "D_REF") if "D_REF" in message else 0.0
        return group.position + group.direction.sign * (shift + (length if part["Q_DIR"] == _NOMINAL else -length))


def _metres(part: Value, name: str) -> float:
    return to_si(name, part[name], part["Q_SCALE"])
