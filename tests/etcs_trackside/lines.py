"""Small networks with round numbers."""

from rail_model.engineering import with_default_equipment
from rail_model.network import Network


def plain_line(length=20_000, block=1000, balise_gap=500, **more):
    """Markers U1, U2, ... and D1, D2, ... at each whole block, and group n at n gaps less half a gap."""
    places = range(1, length // block)
    markers = [{"id": f"{way[0].upper()}{n}", "position": n * block, "direction": way} for way in WAYS for n in places]
    groups = [{"id": n, "position": (n - 0.5) * balise_gap} for n in range(1, length // balise_gap + 1)]
    parts = {
        "tracks": [{"id": "main", "start": 0, "end": length}],
        "speed_limits": [{"start": 0, "speed": "100 km/h"}],
        "markers": markers,
        "balise_groups": groups,
    }
    return Network.model_validate(parts | more)


WAYS = ("up", "down")


def passing_loop(**more):
    """`west` divides at 3000 m into `through` and `loop`, which join `east` at 4000 m."""
    places = {
        "up": {"UW1": ("west", 1000), "UW2": ("west", 2800), "UT": ("through", 3850), "UL": ("loop", 3850)}
        | {"UE1": ("east", 5500), "UE2": ("east", 6800)},
        "down": {"DE1": ("east", 6000), "DE2": ("east", 4200), "DT": ("through", 3150), "DL": ("loop", 3150)}
        | {"DW1": ("west", 1500), "DW2": ("west", 200)},
    }
    groups = {
        "west": (100, 700, 1400, 2100, 2700),
        "through": (3300, 3700),
        "loop": (3320, 3720),
        "east": (4300, 5000, 5600, 6300, 6900),
    }
    spots = [(track, position) for track, positions in groups.items() for position in positions]
    parts = bare_loop() | {
        "markers": [
            {"id": name, "direction": way, "track": track, "position": position}
            for way, markers in places.items()
            for name, (track, position) in markers.items()
        ],
        "balise_groups": [{"id": n, "track": track, "position": at} for n, (track, at) in enumerate(spots, 1)],
    }
    return Network.model_validate(parts | more)


def bare_loop():
    return {
        "tracks": [
            {"id": "west", "start": 0, "end": 3000},
            {"id": "through", "start": 3000, "end": 4000},
            {"id": "loop", "start": 3000, "end": 4000, "speed": "42 km/h"},
            {"id": "east", "start": 4000, "end": 7000},
        ],
        "points": [
            {"id": "W", "toe": "west", "normal": "through", "reverse": "loop"},
            {"id": "E", "toe": "east", "normal": "through", "reverse": "loop"},
        ],
        "speed_limits": [{"start": 0, "speed": "100 km/h"}],
    }


def equipped(**parts):
    return with_default_equipment(Network.model_validate(parts))[0]
