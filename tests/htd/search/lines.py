"""The line of a history: three TTD between two stretches of fixed block, perhaps with a junction."""

from functools import cache
from itertools import accumulate

from etcs_stub.trackside.htd.layout import Layout
from rail_model.network import Network
from rail_model.signalling import SignallingPlan
from tests.htd.search.histories import TICK_S, TIMERS

VSS_LENGTH = 100
OUTSIDE = 400
OVERLAPS = {"short_overlap": 20, "long_overlap": 60, "rear": 10}
NO_OVERLAPS = {"short_overlap": 0, "long_overlap": None, "rear": 0}
ATAF = {"methods": ["axle-count", "free-distance"], "free_distance": 15}
"""The shortest vehicle is 20 m long."""


def line_of(history, *, signalled):
    """Its plan and layout. Only the real RBC needs markers and balises."""
    signalling = (history.way, history.overlaps, history.ataf) if signalled else None
    delay = TICK_S * (history.detection_ticks + 0.5)  # a vehicle enters at some time within its step
    return _line(history.ttds, history.junction, delay, signalling)


@cache
def _line(ttds, junction, delay, signalling):
    borders = [VSS_LENGTH * count for count in accumulate(ttds)]
    end = borders.pop()
    tracks, points = [{"id": "main", "start": -OUTSIDE, "end": end + OUTSIDE}], []
    if junction is not None:
        tracks[0]["end"] = at = VSS_LENGTH * (junction + 0.5)
        tracks += [{"id": leg, "start": at, "end": end + OUTSIDE} for leg in ("left", "right")]
        points = [{"id": "P", "toe": "main", "normal": "left", "reverse": "right"}]
    htd = {
        "areas": [{"start": 0, "end": end, "vss_length": VSS_LENGTH}],
        "ttd_borders": _on(tracks, borders),
        "timers": TIMERS,
        "detection_delay": delay,
        "release_delay": delay,
    }
    line = {"tracks": tracks, "points": points, "speed_limits": [{"start": -OUTSIDE, "speed": 20}], "htd": htd}
    if signalling:
        way, overlaps, ataf = signalling
        places = {0, *borders, end, end + OUTSIDE - 20 if way == "up" else 20 - OUTSIDE}
        if junction is not None:
            places.add(VSS_LENGTH * (junction + (way == "down")))
        markers, groups = _on(tracks, sorted(places)), _on(tracks, range(30 - OUTSIDE, end + OUTSIDE, 50))
        line["markers"] = [{"id": f"S{n}", "direction": way, "overlap": 0, **at} for n, at in enumerate(markers)]
        line["balise_groups"] = [{"id": n, **at} for n, at in enumerate(groups, 1)]
        line["ataf"], htd["margins"] = [ATAF] * ataf, OVERLAPS if overlaps else NO_OVERLAPS
    plan = SignallingPlan(network := Network.model_validate(line))
    return plan, Layout(plan, network.htd)


def _on(tracks, positions):
    return [{"track": one["id"], "position": x} for one in tracks for x in positions if one["start"] < x < one["end"]]
