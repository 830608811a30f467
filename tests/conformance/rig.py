"""Case files and records that are made up for a test, so that nothing has to be simulated."""

import yaml

from atolab.conformance.checking import check_case
from atolab.conformance.files import load_case
from atolab.conformance.observations import Observation

EIGHT_O_CLOCK = 8 * 3600


def write_case(folder, name="mine", **keys):
    """On the base `protocol`: train 12 powers up at 08:00."""
    step = {"says": "The train calls", "tests": "ato-ob", "see": "ss126/handshake-request", "within": "5 s"}
    case = {"format": "atolab-case", "version": 1, "id": name, "title": "My case", "scenario": {"base": "protocol"}}
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump({**case, "until": "08:00:06", "steps": [step], **keys}, sort_keys=False))
    return path


def step(see, within=10, **keys):
    return {"says": "It happens", "tests": "ato-ob", "see": see, "within": within, **keys}


def never(see, **keys):
    return {"says": "It must not", "tests": "ato-ts", "see": see, **keys}


def seen(time_s, name, train="12", **value):
    return Observation(round(1000 * time_s), name, train, {"clock": EIGHT_O_CLOCK + time_s, **value}, f"train/{train}")


def checks_of(folder, record, end_s=60, **keys):
    case = load_case(write_case(folder, until="08:01", **keys))
    return check_case(case, sorted(record, key=lambda one: one.time_ms), 1000 * end_s)
