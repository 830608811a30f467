"""The ATO trackside (ATO-TS) of SUBSET-125: it gives trains their journey and segment profiles and hears their reports.

`spans`, `inventory` and `segments` turn the network into segment profiles. `journey` and `constraints` build journey
profiles, and `delivery` keeps a train's copy up to date. `link` holds the packet rules, `bearer` carries the packets,
`platforms` describes platforms for packet 44, `status` reads the reports, and `trackside` is the actor.
"""

from ato_ts.trackside import AtoTrackside

__all__ = ["AtoTrackside"]
