"""The header and CRC around the packets of the on-board interfaces.

Provisional: SUBSET-143 defines them, and its text was not available. A profile file can correct them.
"""

from protocol.declare import Crc, CrcAlgorithm, Length, Node, Packet, Variable
from protocol.declare.wording import Printed

NID_PACKET = Variable("NID_PACKET", 8, "Packet number")
L_PACKET = Variable("L_PACKET", 16, "Length of the packet with its header and CRC", unit="bytes")
T_TIMESTAMP = Variable("T_TIMESTAMP", 32, "Sender's clock, modulo 2³²", unit="ms")
CRC32 = Variable("CRC32", 32, "CRC-32 (IEEE 802.3) of the header and user data", show=Printed("0x%08x"))

_TIMESTAMP_MASK = (1 << T_TIMESTAMP.bits) - 1


def timestamp(time_s: float) -> int:
    """T_TIMESTAMP for the sender's clock in seconds."""
    return round(time_s * 1000) & _TIMESTAMP_MASK


def enveloped(number: int, title: str, *user_data: Node, sender: str, source: str, evidence: str) -> Packet:
    """A packet with this user data."""
    header = (NID_PACKET.but(special={int(number): title}), Length(L_PACKET, unit=8), T_TIMESTAMP)
    checksum = Crc(CRC32, CrcAlgorithm())
    return Packet(number, title, *header, *user_data, checksum, sender=sender, source=source, evidence=evidence)
