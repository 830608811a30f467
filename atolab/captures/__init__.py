"""Captures: a run as pcapng, packets out of pcap and pcapng, and the dissector for Wireshark."""

from atolab.captures.export import export_pcapng

__all__ = ["export_pcapng"]
