"""Runs on the branch line whose events a test can look through."""

from atolab.simulation import Bench
from rail_model.actor import Interface


class Run:
    """To the end, or until so many seconds after 08:00."""

    def __init__(self, scenario, until=None):
        bench, self.records = Bench(scenario), []
        bench.observers.append(self.records.append)
        self.radio, carry = [], bench.links[Interface.RADIO]
        bench.links[Interface.RADIO] = lambda *sent: self.radio.append(sent) or carry(*sent)
        self.outcome = bench.run(until_ms=until and scenario.timetable.utc_ms(8 * 3600 + until))

    def events(self, kind, sender="train/12"):
        return [record.details for record in self.records if (record.sender, record.kind) == (sender, kind)]

    def values(self, kind, key, sender="train/12"):
        return [details[key] for details in self.events(kind, sender)]


def event(when, action, after=0, **keys):
    """`when` is a time, a position that train 12 passes, or a station that it stops at."""
    key = "passes" if not isinstance(when, str) else "time" if ":" in when else "stops_at"
    trigger = {key: when} if key == "time" else {"train": "12", key: when}
    return {"when": trigger, "after": after, "do": {"action": action, **keys}}


def service(number, *calls):
    """Each call is a station, an arrival and a departure."""
    return {"number": number, "calls": [dict(zip(("station", "arrival", "departure"), c, strict=True)) for c in calls]}
