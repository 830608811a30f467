"""Random histories: the shape of a line, its delays, and a list of incidents that can be shrunk."""

from random import Random
from typing import NamedTuple

TICK_S = 2
TICKS = 70
TIMERS = {
    "mute": 10,
    "wait_integrity": 6,
    "shadow_a": 5,
    "shadow_b": 5,
    "disconnect_propagation": 16,
    "ghost_propagation": 12,
    "integrity_loss_propagation": 16,
}
WEIGHTS = {
    "cut": 5,
    "split": 4,
    "enter-length": 3,
    "monitor-silent": 1,
    "false-alarm": 1,
    "halt": 3,
    "end-mission": 2,
    "start-mission": 3,
    "call-on": 2,
    "join": 2,
    "drift-on": 5,
    "drift-back": 3,
    "restart": 0.3,
}


class Incident(NamedTuple):
    tick: int
    kind: str
    vehicle: int
    """Counts round the vehicles that the incident can happen to."""
    size: int
    """From 1 to 12: a duration in ticks, or what a new vehicle is like."""


class History(NamedTuple):
    ttds: tuple[int, ...]
    """How many VSS each has."""
    junction: int | None
    """The VSS in which the line divides."""
    way: str
    detection_ticks: int
    release_ticks: int
    radio_ticks: int
    sweeps: bool
    incidents: tuple[Incident, ...]
    overlaps: bool = False
    """Whether the virtual markers have them. This and the next matter to the real RBC alone."""
    ataf: bool = False


def draw(seed):
    random = Random(seed)
    ttds = tuple(random.randint(1, 4) for _ in range(3))
    incidents, tick = [], 0
    for _ in range(random.randint(1, 4)):
        incidents.append(Incident(tick, "ghost" if random.random() < 0.25 else "train", 0, random.randint(1, 12)))
        tick += random.randint(4, 16)
    for kind in random.choices(list(WEIGHTS), list(WEIGHTS.values()), k=random.randint(3, 12)):
        incidents.append(Incident(random.randrange(4, TICKS - 10), kind, random.randrange(6), random.randint(1, 12)))
    detection = random.randint(0, 1)
    return History(
        ttds,
        random.randrange(sum(ttds)) if random.random() < 0.3 else None,
        random.choice(("up", "down")),
        detection,
        detection + random.randint(0, 1),
        random.choice((0, 0, 1, 1, 2, 4)),
        random.random() < 0.5,
        tuple(sorted(incidents)),
        overlaps=random.random() < 0.5,
        ataf=random.random() < 0.3,
    )


def shrink(history, fails):
    """Drops whatever the failure does not need."""
    while True:
        incidents = history.incidents
        simpler = [history._replace(incidents=incidents[:n] + incidents[n + 1 :]) for n in range(len(incidents))]
        plain = {"junction": None, "way": "up", "radio_ticks": 0, "sweeps": False, "detection_ticks": 0}
        plain |= {"overlaps": False, "ataf": False}
        simpler += [history._replace(**{key: value}) for key, value in plain.items()]
        simpler.append(history._replace(release_ticks=history.detection_ticks))
        found = next((one for one in simpler if one != history and fails(one)), None)
        if found is None:
            return history
        history = found
