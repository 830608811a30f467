"""A connection in the KTCS envelope, without I/O. The frames are those of one implementation; the time-outs ours."""

import math
import secrets
from collections.abc import Iterator

from atolab.live.identity import Kind, Party
from atolab.live.links.dialects import Dialect, Ends, LinkError, ReleasedError, Write
from atolab.live.links.profiles import PeerProfile
from protocol import PacketError, Value, codec
from protocol.ktcs_udp import Opcode, PartyType

ALIVE_EVERY_S = 0.9
"""A little under the second at which ticks come."""
_AS_TRAIN = (Opcode.DATA_REQUEST, Opcode.DISCONNECT_REQUEST)
_AS_TRACKSIDE = (Opcode.DATA_INDICATION, Opcode.DISCONNECT_INDICATION)
_CALLS = {
    Opcode.CONNECT_REQUEST: (Opcode.CONNECT_CONFIRM, _AS_TRACKSIDE),
    Opcode.CONNECT_INDICATION: (Opcode.CONNECT_RESPONSE, _AS_TRAIN),  # a radio unit calls, and is spoken to so
}


class Ktcs(Dialect):
    is_open = False

    def __init__(self, profile: PeerProfile, ends: Ends, write: Write) -> None:
        super().__init__(profile, ends, write)
        self._codec = codec("ktcs-udp")
        self._data, self._disconnect = _AS_TRAIN if ends.is_calling else _AS_TRACKSIDE
        self._sacepid = 0
        self._sequence = 0
        self._alive_s = -math.inf

    def start(self) -> None:
        if self._ends.is_calling and self._ends.other:
            parties = {"called": _on_wire(self._ends.other), "calling": _on_wire(self._ends.own)}
            self._send(Opcode.CONNECT_REQUEST, {**parties, "APPLICATION_TYPE": self._profile.call.application_type})

    def feed(self, data: bytes) -> Iterator[bytes | None]:
        frame = self._codec.decode(data)
        opcode = frame["OPCODE"]
        if opcode in _CALLS and not self._ends.is_calling:
            self._answer(frame)
        elif opcode == Opcode.CONNECT_CONFIRM and self._ends.is_calling:
            self._ends.meet(Party(Kind.ATO_TS, frame["called"]["ETCS_ID"]), "its connect confirm")
            self._sacepid, self.is_open = frame["SACEPID"], True
        elif opcode not in (Opcode.TRAIN_ALIVE, Opcode.TRACKSIDE_ALIVE):
            yield self._take(frame)
            return
        yield None

    def send(self, packet: bytes) -> None:
        self._send(self._data, {"DATA": packet.hex()})

    def tick(self, now_s: float, heard_s: float) -> None:
        if not self.is_open:
            self.start()  # the request may have been lost
            return
        if self._ends.is_calling and now_s - heard_s > (patience := self._profile.limits.patience + 1):
            raise LinkError(f"no alive frame for {patience:g} s")
        if now_s - self._alive_s >= ALIVE_EVERY_S:
            self._alive_s = now_s
            alive = {"ALIVE_COUNT": self._sequence % 255 + 1, "UNIT": 1, "SESSION_COUNT": 1}
            self._send(Opcode.TRAIN_ALIVE if self._ends.is_calling else Opcode.TRACKSIDE_ALIVE, alive)

    def finish(self) -> None:
        if self.is_open:
            self._send(self._disconnect, {"REASON": 0, "SUB_REASON": 0})

    def _answer(self, call: Value) -> None:
        """A repeated request gets the same answer."""
        self._ends.answer(Party(Kind.ATO_TS, call["called"]["ETCS_ID"]), Party.engine(call["calling"]["ETCS_ID"]))
        answer, (self._data, self._disconnect) = _CALLS[call["OPCODE"]]
        self._sacepid = call.get("SACEPID", self._sacepid or 1 + secrets.randbelow(2**24 - 1))
        self.is_open = True
        self._send(answer, {"called": call["called"]})

    def _take(self, frame: Value) -> bytes:
        data, disconnect = _AS_TRAIN if self._data == Opcode.DATA_INDICATION else _AS_TRACKSIDE
        if frame["OPCODE"] not in (data, disconnect):
            raise PacketError("OPCODE", 32, f"{frame['OPCODE']:#04x} is not for this end of a connection")
        if not self.is_open:
            if frame["OPCODE"] == disconnect:
                raise LinkError("the peer declines the call" if self._ends.is_calling else "it was not connected")
            # Ours: a train that was connected before a restart learns at once that it must call again.
            self._sacepid, self.is_open = frame["SACEPID"], not self._ends.is_calling
            self.finish()
            self.is_open = False
            raise LinkError("data came before the connection was opened")
        if frame["SACEPID"] != self._sacepid:
            raise PacketError("SACEPID", 40, f"{frame['SACEPID']} is not that of this connection")
        if frame["OPCODE"] == disconnect:
            self.is_open = False
            raise ReleasedError("the peer has disconnected")
        return bytes.fromhex(frame["DATA"])

    def _send(self, opcode: Opcode, body: Value) -> None:
        self._sequence = self._sequence % 255 + 1
        self._write(
            self._codec.encode({"SEQUENCE": self._sequence, "OPCODE": opcode, "SACEPID": self._sacepid, **body})
        )


def _on_wire(party: Party) -> Value:
    return {"ETCS_ID_TYPE": PartyType.TRACKSIDE if party.kind is Kind.ATO_TS else PartyType.ENGINE, "ETCS_ID": party.id}
