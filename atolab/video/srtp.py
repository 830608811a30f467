"""One end of an SRTP session, with libsrtp's default: AES-128 in counter mode and an HMAC-SHA1 tag of 80 bits."""

from collections.abc import Callable

from pylibsrtp import Error, Policy, Session

from atolab.video.rtp import Feedback, RtpPacket, StreamError
from rail_model.messages.video import KEY_BYTES

REPLAY_WINDOW = 1024
"""In packets. One that is sent again must still fall within it."""


class Protection:
    """The two ends share the key. Their SSRCs keep the key streams apart, and a reflected datagram out."""

    def __init__(self, key: bytes, *, own_ssrc: int, peer_ssrc: int) -> None:
        if len(key) != KEY_BYTES:
            raise ValueError(f"an SRTP key with its salt has {KEY_BYTES} bytes, not {len(key)}")
        self._outbound, self._inbound = _session(key, own_ssrc), _session(key, peer_ssrc)

    def seal(self, message: RtpPacket | Feedback) -> bytes:
        protect = self._outbound.protect if isinstance(message, RtpPacket) else self._outbound.protect_rtcp
        return protect(message.encode())

    def open_packet(self, datagram: bytes) -> RtpPacket:
        return RtpPacket.decode(_opened(self._inbound.unprotect, datagram))

    def open_feedback(self, datagram: bytes) -> Feedback:
        return Feedback.decode(_opened(self._inbound.unprotect_rtcp, datagram))


def _session(key: bytes, ssrc: int) -> Session:
    policy = Policy(key, Policy.SSRC_SPECIFIC, ssrc)
    policy.window_size = REPLAY_WINDOW
    return Session(policy)


def _opened(unprotect: Callable[[bytes], bytes], datagram: bytes) -> bytes:
    try:
        return unprotect(datagram)
    except (Error, ValueError) as error:
        raise StreamError(f"SRTP: {error}") from None
