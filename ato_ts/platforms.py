"""The platform data of ATO over packet 44, for which SUBSET-126 has no packet. The layout is ours."""

import math
from collections import defaultdict
from collections.abc import Mapping

from ato_ts.segments import Segment
from ato_ts.spans import Span
from protocol import Value, ss126
from rail_model.infrastructure import Platform, Side
from rail_model.network import Network

_SIDES = {Side.LEFT: 0, Side.RIGHT: 1, Side.BOTH: 2}


class Platforms:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._on_track: defaultdict[str, list[tuple[str, Platform]]] = defaultdict(list)
        for station in network.stations:
            for platform in station.platforms:
                if platform.side in _SIDES:
                    self._on_track[platform.track].append((station.name, platform))

    def describe(self, segment: Segment, min_dwells: Mapping[str, float]) -> Value | None:
        """What lies of each platform in a segment, if any does. `min_dwells` are the train's, by station."""
        found = [entry for entry in self._on_track[segment.track] if Span.of(entry[1]).overlaps(segment.span)]
        platforms = []
        for number, (station, platform) in enumerate(sorted(found, key=lambda entry: entry[1].start), 1):
            start, end = Span.of(platform)
            start, end = max(start, segment.span.start), min(end, segment.span.end)
            platforms.append(
                {
                    "NID_PLATFORM": number,
                    "Q_PLATFORM_SIDE": _SIDES[platform.side],
                    "D_Start_Location": start - segment.span.start,
                    "L_PLATFORM": end - start,
                    "Q_Stop_Location_Tolerance": ss126.tolerance_to_wire(self._network.ato.stop_tolerance),
                    "T_Minimum_Dwell_Time": math.ceil(min_dwells.get(station, 0)),
                    "Q_REVERSAL": 0,
                }
            )
        return {"NID_C": self._network.nid_c, "NID_SP": segment.id, "platforms": platforms} if platforms else None
