"""What truly kept a train from its timetable, so that the verdict does not blame it for stopping."""

from typing import Any

from rail_model.messages.gateway import Controller


class Disruptions:
    """Give it one train's events. Only the truth counts: what the ATO takes for an obstacle excuses nothing."""

    def __init__(self) -> None:
        self.history: list[str] = []
        self.since_ms: int | None = None
        """When the first began."""
        self.lasting: set[str] = set()

    def observe(self, now_ms: int, kind: str, details: dict[str, Any]) -> None:
        match kind:
            case "obstructed":
                self._begin(now_ms, "obstruction", f"was obstructed by {details['object']!r}", details)
            case "way_clear":
                self.lasting.discard("obstruction")
            case "etcs_failed":
                self._begin(now_ms, "etcs", "lost its ETCS", details)
            case "sensor_failed":
                self._begin(now_ms, "sensor", "lost its sensor", details)
            case "sensor_mended":
                self.lasting.discard("sensor")
            case "broke_apart":
                self._begin(now_ms, "break", "broke apart", details)
            case "driver" if details["input"] == "enter-length":
                self.lasting.discard("break")
            case "control" if details["controller"] in (Controller.ATTENDANT, Controller.REMOTE):
                self._begin(now_ms, "control", f"was taken over by the {_PARTIES[details['controller']]}", details)
            case "control":
                self.lasting.discard("control")

    def _begin(self, now_ms: int, cause: str, words: str, details: dict[str, Any]) -> None:
        self.since_ms = self.since_ms or now_ms
        self.lasting.add(cause)
        self.history.append(f"{words} at {details['position']:.0f} m")


_PARTIES = {Controller.ATTENDANT: "attendant", Controller.REMOTE: "remote operator"}
