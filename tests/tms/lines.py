"""Single-track lines with passing loops, and timetables for them."""

from itertools import pairwise

from rail_model.engineering import with_default_equipment
from rail_model.network import Network
from rail_model.timetable import Service, Timetable

SPEED = 25.0
SPACING = 6000
EIGHT = 8 * 3600


def single_track(loops=2, loop_length=800, **changes):
    """Stations S0 to Sn lie 6 km apart. All but the two ends have a loop at platform 2, and halts Hn lie between."""
    centres = [500 + SPACING * n for n in range(loops + 2)]
    ends = [0, *(x + side * loop_length / 2 for x in centres[1:-1] for side in (-1, 1)), centres[-1] + 500]
    tracks, points = [], []
    for n, (start, end) in enumerate(pairwise(ends)):
        names = [f"main{n // 2 + 1}", f"loop{n // 2 + 1}"] if n % 2 else [f"line{n // 2}"]
        tracks += [{"id": name, "start": start, "end": end} for name in names]
    for n in range(1, loops + 1):
        legs = {"normal": f"main{n}", "reverse": f"loop{n}"}
        points += [{"id": f"W{n}{side}", "toe": f"line{n - 1 + side}", **legs} for side in (0, 1)]

    def station(name, centre, *on):
        platforms = [{"id": n, "track": t, "start": centre - 60, "end": centre + 60} for n, t in enumerate(on, 1)]
        return {"name": name, "platforms": platforms}

    stations = [station("S0", centres[0], "line0"), station(f"S{loops + 1}", centres[-1], f"line{loops}")]
    stations += [station(f"S{n}", centres[n], f"main{n}", f"loop{n}") for n in range(1, loops + 1)]
    stations += [station(f"H{n}", centres[n] + SPACING / 2, f"line{n}") for n in range(loops + 1)]
    parts = {"tracks": tracks, "points": points, "stations": stations, "speed_limits": [{"start": 0, "speed": SPEED}]}
    return with_default_equipment(Network(**{**parts, **changes}))[0]


def service(number, first, last, departure, platforms=None, waits=None, running_time=260):
    """All stations from Sfirst to Slast. Up trains use platform 1 and down trains the loops, unless told otherwise."""
    step = 1 if last > first else -1
    calls, clock = [{"station": f"S{first}", "departure": EIGHT + departure}], EIGHT + departure
    for n in range(first + step, last + step, step):
        arrival = clock + running_time
        clock = arrival + 40 + (waits or {}).get(n, 0)
        calls.append({"station": f"S{n}", "arrival": arrival, "departure": clock})
        if n != last:
            calls[-1]["platform"] = "1" if step > 0 else "2"
    del calls[-1]["departure"]
    for call in calls:
        if platform := (platforms or {}).get(int(call["station"][1:])):
            call["platform"] = platform
    return Service(number=str(number), calls=calls)


def with_halt(service, action="on-request"):
    """With a call at H0, for a service that starts from S0."""
    first, *rest = service.calls
    times = {"arrival": first.departure + 125} | ({} if action == "pass" else {"departure": first.departure + 135})
    return service.revised(calls=(first, {"station": "H0", "action": action, **times}, *rest))


def timetable(*services, **settings):
    return Timetable(services=services, **settings)
