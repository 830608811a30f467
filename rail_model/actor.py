"""What every actor is: a state machine without I/O.

A runtime calls `receive` for each delivery, and `wake` once the time reaches `deadline_ms`. After each call it
empties `outbox` and `events` and reads the deadline again. Time is whole milliseconds of UTC since 1970.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import StrEnum
from typing import Final, NamedTuple

Address = str

RBC: Final[Address] = "rbc"
"""The whole ETCS trackside, interlocking included."""
TMS: Final[Address] = "tms"
WAYSIDE: Final[Address] = "wayside"
"""The physical points, train detection, crossings and balises."""


def ato_ts_address(nid_c: int, nid_atots: int) -> Address:
    return f"ato-ts/{nid_c}.{nid_atots}"


class TrainAddresses(NamedTuple):
    """The three actors on one train. The driver sits in the `vehicle`."""

    ato: Address
    etcs: Address
    vehicle: Address

    @classmethod
    def of(cls, train: str) -> "TrainAddresses":
        return cls(f"ato-ob/{train}", f"etcs-ob/{train}", f"train/{train}")


class RemoteAddresses(NamedTuple):
    """The actors that drive one train from afar: two on board, and three in the control centre."""

    gateway: Address
    camera: Address
    centre: Address
    screen: Address
    operator: Address

    @classmethod
    def of(cls, train: str) -> "RemoteAddresses":
        return cls(*(f"{role}/{train}" for role in cls._fields))


class Interface(StrEnum):
    """The interfaces that carry bytes. Each value is the kind under which its packets decode."""

    SS126 = "ss126"
    SS130 = "ss130"
    SS139 = "ss139"
    RADIO = "etcs-message"
    BALISE = "etcs-telegram"
    ATO44 = "ato44"
    """Ours, unlike the others: see `rail_model.messages.relay`."""
    PERCEPTION = "perception"
    """Ours too: object lists, from the vehicle's sensor to the ATO-OB."""
    REMOTE = "remote"
    """Ours too: between a remote control centre and a train."""
    VIDEO = "srtp"
    """The picture from the cab. It is encrypted, so it alone has no codec, and no trace holds it."""


@dataclass(slots=True)
class Packet:
    """Bytes on a standard interface. Nothing else crosses one."""

    interface: Interface
    data: bytes


class Event(NamedTuple):
    """Something worth recording. The details are plain JSON values."""

    kind: str
    details: dict[str, object]


class Actor(ABC):
    """A payload is a `Packet`, or, where no standard defines the bits, a message of `rail_model.messages`."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self.outbox: list[tuple[Address, object]] = []
        self.events: list[Event] = []
        self.deadline_ms: int | None = None
        """When to call `wake`. A time in the past means at once, None never."""
        self.bad_packets = 0

    @abstractmethod
    def receive(self, now_ms: int, sender: Address, payload: object) -> None:
        """Take one delivery. A bad packet is counted and reported, never raised."""

    @abstractmethod
    def wake(self, now_ms: int) -> None:
        """Do what is due, and move `deadline_ms` on."""

    def send(self, receiver: Address, payload: object) -> None:
        self.outbox.append((receiver, payload))

    def report(self, kind: str, /, **details: object) -> None:
        self.events.append(Event(kind, details))

    def reject(self, sender: Address, packet: Packet, reason: object) -> None:
        """Count a packet that is ignored, and say why."""
        self.bad_packets += 1
        self.report("bad_packet", sender=sender, interface=packet.interface.value, reason=str(reason))

    def disregard(self, sender: Address, packet: Packet, reason: str) -> None:
        """Report a packet that is of no use, although its sender may have done right to send it."""
        self.report("packet_disregarded", sender=sender, interface=packet.interface.value, reason=reason)
