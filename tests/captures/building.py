"""Captures built with dpkt, so that our reader is not tested against our own writer alone."""

from ipaddress import ip_address
from random import Random

import dpkt

from protocol import codec
from protocol.sampling import random_value

CLIENT_PORT = 50000
SYN, ACK = dpkt.tcp.TH_SYN, dpkt.tcp.TH_ACK


def packets(kind, count, **options):
    chosen, random = codec(kind, **options), Random(kind)
    return [chosen.encode(random_value(chosen, random, longest=2)) for _ in range(count)]


def ip(inner, *, back=False, version=4):
    hosts = ("192.0.2.1", "192.0.2.2") if version == 4 else ("2001:db8::1", "2001:db8::2")
    source, destination = (ip_address(host).packed for host in (hosts[::-1] if back else hosts))
    protocol = 6 if isinstance(inner, dpkt.tcp.TCP) else 17
    if version == 6:
        return dpkt.ip6.IP6(src=source, dst=destination, nxt=protocol, plen=len(inner), hlim=64, data=inner)
    return dpkt.ip.IP(src=source, dst=destination, p=protocol, len=20 + len(inner), data=inner)


def udp(port, payload, version=4):
    return ip(dpkt.udp.UDP(sport=CLIENT_PORT, dport=port, ulen=8 + len(payload), data=payload), version=version)


def tcp(port, sequence, payload=b"", *, flags=ACK, ack=1, back=False, version=4):
    ports = {"sport": port, "dport": CLIENT_PORT} if back else {"sport": CLIENT_PORT, "dport": port}
    segment = dpkt.tcp.TCP(**ports, seq=sequence % 2**32, ack=ack % 2**32, flags=flags, data=payload)
    return ip(segment, back=back, version=version)


def cut(port, stream, random, *, first=1000, longest=40):
    """The stream as segments of random sizes, after its SYN."""
    segments, at = [tcp(port, first, flags=SYN, ack=0)], 0
    while at < len(stream):
        size = random.randint(1, longest)
        segments.append(tcp(port, first + 1 + at, stream[at : at + size]))
        at += size
    return segments


def ethernet(packet):
    return bytes(dpkt.ethernet.Ethernet(type=0x86DD if isinstance(packet, dpkt.ip6.IP6) else 0x0800, data=packet))


def write(path, frames, *, link_type=1, link=ethernet):
    with path.open("wb") as file:
        writer = (dpkt.pcapng if path.suffix == ".pcapng" else dpkt.pcap).Writer(file, 2**18, linktype=link_type)
        for index, frame in enumerate(frames):
            writer.writepkt(link(frame), 1_700_000_000 + index / 4)
    return path
