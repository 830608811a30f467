"""Passes the ATO's packets 44 on between the RBC and the ATO on-board, unread. Forwarding them is ours (4.8.2.4)."""

from collections import deque
from collections.abc import Callable
from typing import Final

from etcs_stub import packet44
from etcs_stub.onboard.reporting import Reporter
from etcs_stub.onboard.session import Session
from etcs_stub.onboard.state import Delivery
from protocol import Value
from protocol.etcs import Direction, Message
from rail_model.actor import Packet

MOST_WAITING: Final = 16
LONGEST_WAIT_MS: Final = 10_000
"""For a session. The ATO may call before ETCS has one, but it repeats what stays unanswered."""


class AtoRelay:
    def __init__(self, session: Session, reporter: Reporter, to_ato: Callable[[Packet], None]) -> None:
        self._session = session
        self._reporter = reporter
        self._to_ato = to_ato
        self._waiting: deque[tuple[int, list[Value]]] = deque(maxlen=MOST_WAITING)

    def hear_rbc(self, delivery: Delivery) -> None:
        """Take a message that is consistent and in sequence (4.8.2.1 a).

        From an RBC, packet 44 is accepted at once in every level (4.8.3) and in every mode that this on-board has,
        even with the desk closed or the exit from TR not recognised (4.8.4). Only its direction counts (4.8.2.1 b).
        """
        directions = {Direction.BOTH}
        if delivery.reference is not None and delivery.reference.nominal is not None:
            directions.add(Direction(int(delivery.reference.nominal)))
        packets = (packet for packet in delivery.message.get("packets", ()) if packet.get("Q_DIR") in directions)
        for relayed in packet44.from_packets(packets):
            self._to_ato(relayed)

    def hear_ato(self, packet: Packet) -> None:
        """Raises `UnfitError`."""
        self._waiting.append((self._session.now_ms, packet44.to_packets(packet)))

    def send_waiting(self) -> None:
        """Each payload goes with a position report (8.6.4), once the RBC has acknowledged the session."""
        session = self._session
        while self._waiting and session.is_open and Message.SESSION_ESTABLISHED not in session.unanswered:
            since_ms, packets = self._waiting.popleft()
            if session.now_ms - since_ms <= LONGEST_WAIT_MS:
                self._reporter.send(Message.POSITION_REPORT, *packets)
