"""From payloads that arrive in any order, twice or never, back to values."""

import zlib
from collections import deque
from dataclasses import dataclass, field

from protocol.ato44.bearer import as_ss126
from protocol.ato44.variables import PART
from protocol.declare import Value
from protocol.errors import PacketError
from protocol.registry import codec

_REMEMBERED = 64
"""Well below the 256 values of N_Packet_Counter, so that a packet whose counter has come round is no repeat."""
_NID_TRANSFER_OFFSET = 64


@dataclass
class _Transfer:
    pieces: dict[int, bytes] = field(default_factory=dict)
    received_bytes: int = 0
    """With the headers, so that tiny parts cannot pile up beyond the limit."""


class Reassembler:
    """Turns the payloads of one sender back into the values that `split` was given.

    It keeps at most `most_transfers` unfinished values in `most_bytes` of payloads, and gives up the one that has
    waited longest for a part. `abandoned` counts those. The defaults hold the largest packet of SUBSET-126.
    """

    def __init__(self, *, most_transfers: int = 16, most_bytes: int = 2**20) -> None:
        if most_transfers < 1 or most_bytes < 1:
            raise ValueError("most_transfers and most_bytes must be at least 1")
        self.abandoned = 0
        self._most_transfers = most_transfers
        self._most_bytes = most_bytes
        self._decode = codec("ato44").decode
        self._unfinished: dict[tuple[int, int], _Transfer] = {}
        self._delivered: deque[int] = deque(maxlen=_REMEMBERED)

    def add(self, payload: bytes) -> Value | None:
        """The value that this payload completes. None while parts are missing, and for a recent value's repeat.

        A bad payload raises `PacketError`, and the reassembler goes on working.
        """
        decoded = self._decode(payload)
        is_part = decoded["NID_ATO_HEADER"] == PART
        identity = decoded["NID_TRANSFER"] if is_part else zlib.crc32(payload)
        if identity in self._delivered:
            return None
        if is_part:
            if (whole := self._collect(decoded, len(payload))) is None:
                return None
            if (crc := zlib.crc32(whole)) != identity:
                raise PacketError(
                    "NID_TRANSFER", _NID_TRANSFER_OFFSET, f"is {identity:#x}, but the parts give {crc:#x}"
                )
            decoded = self._decode(whole)
        value = as_ss126(decoded)
        self._delivered.append(identity)
        return value

    def _collect(self, part: Value, size: int) -> bytes | None:
        key = (part["NID_TRANSFER"], part["N_PARTS"])
        transfer = self._unfinished.pop(key, None) or _Transfer()
        if part["N_PART"] not in transfer.pieces:
            transfer.pieces[part["N_PART"]] = bytes.fromhex(part["DATA"])
            transfer.received_bytes += size
        if len(transfer.pieces) == part["N_PARTS"]:
            return b"".join(piece for _, piece in sorted(transfer.pieces.items()))
        self._unfinished[key] = transfer  # at the end: the first is now the one that has waited longest
        while self._overfull():
            del self._unfinished[next(iter(self._unfinished))]
            self.abandoned += 1
        return None

    def _overfull(self) -> bool:
        held_bytes = sum(transfer.received_bytes for transfer in self._unfinished.values())
        return len(self._unfinished) > self._most_transfers or held_bytes > self._most_bytes
