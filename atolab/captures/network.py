"""From a captured frame to its TCP segment or UDP datagram. dpkt reads the headers."""

from collections.abc import Callable
from functools import lru_cache
from ipaddress import ip_address
from typing import Any, NamedTuple

import dpkt

from atolab.captures.files import Frame

MOST_OPEN_DATAGRAMS = 1024


class Endpoint(NamedTuple):
    address: bytes
    port: int

    def __str__(self) -> str:
        return _endpoint_text(self)


@lru_cache(maxsize=1024)
def _endpoint_text(endpoint: Endpoint) -> str:
    host = ip_address(endpoint.address)
    return f"[{host}]:{endpoint.port}" if host.version == 6 else f"{host}:{endpoint.port}"


class Segment(NamedTuple):
    """A UDP datagram has no `sequence`."""

    source: Endpoint
    destination: Endpoint
    payload: bytes
    sequence: int | None = None
    opens: bool = False
    acknowledged: int | None = None

    @property
    def transport(self) -> str:
        return "udp" if self.sequence is None else "tcp"


def _raw_ip(data: bytes) -> Any:
    return dpkt.ip6.IP6(data) if data[0] >> 4 == 6 else dpkt.ip.IP(data)


LINK_TYPES: dict[int, Callable[[bytes], Any]] = {
    1: lambda data: dpkt.ethernet.Ethernet(data).data,
    113: lambda data: dpkt.sll.SLL(data).data,
    276: lambda data: dpkt.sll2.SLL2(data).data,
    **dict.fromkeys((0, 108), lambda data: _raw_ip(data[4:])),  # the loopback of BSD, macOS and Windows
    **dict.fromkeys((12, 14, 101, 228, 229), _raw_ip),
}
_TRANSPORTS = {dpkt.ip.IP_PROTO_TCP: dpkt.tcp.TCP, dpkt.ip.IP_PROTO_UDP: dpkt.udp.UDP}


class Network:
    """Keeps the fragments of IP datagrams until they are whole."""

    def __init__(self) -> None:
        self.fragments: dict[tuple[bytes, bytes, int], dict[int, tuple[bytes, bool]]] = {}
        """For each incomplete datagram, by offset: the bytes, and whether more follow."""

    def segment(self, frame: Frame) -> Segment | None:
        """None for other protocols, for broken headers, and until the last fragment."""
        try:
            ip = LINK_TYPES[frame.link_type](frame.data)
            if not isinstance(ip, dpkt.ip.IP | dpkt.ip6.IP6) or ip.p not in _TRANSPORTS:
                return None
            inner = self._transport(ip)
        except (dpkt.Error, IndexError, AttributeError, ValueError, RecursionError):  # dpkt raises all of these
            return None
        if not isinstance(inner, dpkt.tcp.TCP | dpkt.udp.UDP):
            return None
        ends = Endpoint(ip.src, inner.sport), Endpoint(ip.dst, inner.dport)
        if isinstance(inner, dpkt.udp.UDP):
            return Segment(*ends, bytes(inner.data))
        payload = b"" if inner.flags & dpkt.tcp.TH_RST else bytes(inner.data)
        acknowledged = inner.ack if inner.flags & dpkt.tcp.TH_ACK else None
        return Segment(*ends, payload, inner.seq, bool(inner.flags & dpkt.tcp.TH_SYN), acknowledged)

    def _transport(self, ip: Any) -> Any:
        if isinstance(ip, dpkt.ip.IP) and (ip.mf or ip.offset):
            identity, offset, more = ip.id, ip.offset, ip.mf
        elif fragment := getattr(ip, "extension_hdrs", {}).get(dpkt.ip.IP_PROTO_FRAGMENT):
            identity, offset, more = fragment.id, fragment.frag_off, fragment.m_flag
        else:
            return ip.data
        key = (ip.src, ip.dst, identity)
        pieces = self.fragments.setdefault(key, {})
        pieces[8 * offset] = (bytes(ip.data), bool(more))
        if len(self.fragments) > MOST_OPEN_DATAGRAMS:
            del self.fragments[next(iter(self.fragments))]
        whole = b""
        while len(whole) in pieces and pieces[len(whole)][0]:
            piece, more = pieces[len(whole)]
            whole += piece
            if not more:
                del self.fragments[key]
                return _TRANSPORTS[ip.p](whole)
        return None
