"""The timers of Hybrid Train Detection against appendix 6.1 of EUG 21E087, and its other settings."""

import math
from collections.abc import Iterator
from typing import Final

from atolab.engineering.check.borders import Borders
from atolab.engineering.check.findings import Finding, Level
from etcs_stub.trackside.link import SILENCE_MS
from etcs_stub.trackside.parameters import REPORT_CYCLE
from rail_model.htd import Htd
from rail_model.infrastructure import Direction
from rail_model.national_values import NationalValues
from rail_model.units import KMH

_COMPARABLE: Final = 3.0
"""Ours: two times are comparable if neither is more than this many times the other."""
_SHADOW: Final = (5.0, 10.0)
_PROPAGATION: Final = (300.0, 900.0)
_BRAKES_HOLD: Final = 1800.0
_CLAUSES: Final = {
    # The recommended range, the time for which brakes hold, and leaving the timer out.
    "disconnect_propagation": ("6.1.3.12", "6.1.3.4", "6.1.3.6"),
    "integrity_loss_propagation": ("6.1.5.11", "6.1.5.3", "6.1.5.6"),
}


def check_timers(borders: Borders, htd: Htd) -> Iterator[Finding]:
    national = borders.network.national_values
    yield from _mute(htd.timers.mute, national.t_nvcontact)
    yield from _wait_integrity(htd.timers.wait_integrity)
    yield from _shadow(htd)
    yield from _propagation(htd)
    yield from _ghost(borders, htd)
    yield from _settings(htd, national)


def _finding(level: Level, rule: str, clause: str, text: str, position: float | None = None) -> Finding:
    return Finding(level, rule, f"21E087 {clause}", text, position=position)


def _mute(mute: float, contact: float | None) -> Iterator[Finding]:
    says, session = f"The mute timer, {mute:g} s,", SILENCE_MS / 1000
    if mute >= session:
        yield _finding(
            Level.ERROR, "mute-timer", "6.1.2.4", f"{says} must be shorter than the session's {session:g} s."
        )
    if mute <= REPORT_CYCLE:
        yield _finding(Level.ERROR, "mute-timer", "6.1.2.6", f"{says} expires between reports, {REPORT_CYCLE} s apart.")
    if contact is None:
        yield _finding(Level.NOTE, "mute-timer", "6.1.2.9", f"{says} has no T_NVCONTACT to be compared with.")
    elif not contact / _COMPARABLE <= mute <= contact * _COMPARABLE:
        yield _finding(Level.WARNING, "mute-timer", "6.1.2.9", f"{says} is far from T_NVCONTACT, {contact:g} s.")


def _wait_integrity(wait: float) -> Iterator[Finding]:
    says, rule = f"The wait integrity timer, {wait:g} s,", "wait-integrity-timer"
    if wait <= REPORT_CYCLE:
        yield _finding(Level.ERROR, rule, "6.1.4.6", f"{says} expires between reports, {REPORT_CYCLE} s apart.")
    elif wait > REPORT_CYCLE * _COMPARABLE:
        yield _finding(Level.WARNING, rule, "6.1.4.8", f"{says} is far longer than the report cycle, {REPORT_CYCLE} s.")


def _shadow(htd: Htd) -> Iterator[Finding]:
    """A waits from detection for the report, and B from the rear's passing for detection (16E042 3.4.1.4, 3.4.1.5)."""
    waits = (
        ("A", htd.timers.shadow_a, REPORT_CYCLE - htd.release_delay),
        ("B", htd.timers.shadow_b, htd.release_delay),
    )
    for letter, timer, needed in waits:
        says = f"Shadow train timer {letter}, {timer:g} s,"
        if not _SHADOW[0] <= timer <= _SHADOW[1]:
            yield _finding(Level.WARNING, "shadow-timer", "6.1.6.11", f"{says} is outside 5 to 10 s.")
        if timer < needed:
            text = f"{says} is shorter than the {needed:g} s that it has to bridge, so a train alone may seem followed."
            yield _finding(Level.WARNING, "shadow-timer", "6.1.6.9", text)


def _propagation(htd: Htd) -> Iterator[Finding]:
    for timer, (recommended, brakes, left_out) in _CLAUSES.items():
        values: list[tuple[float | None, float | None]] = [(getattr(htd.timers, timer), None)]
        values += ((local.value, local.start) for local in htd.local_timers if local.timer == timer)
        rule, name = f"{timer.replace('_', '-')}-timer", f"The {timer.replace('_', ' ')} timer"
        for value, position in values:
            if value is None:
                yield _finding(Level.NOTE, rule, left_out, f"{name} never expires.", position)
            elif value >= _BRAKES_HOLD:
                text = f"{name}, {value:g} s, outlasts the 30 minutes for which brakes hold."
                yield _finding(Level.ERROR, rule, brakes, text, position)
            elif not _PROPAGATION[0] <= value <= _PROPAGATION[1]:
                text = f"{name}, {value:g} s, is outside 5 to 15 minutes."
                yield _finding(Level.WARNING, rule, recommended, text, position)


def _ghost(borders: Borders, htd: Htd) -> Iterator[Finding]:
    national, rule = borders.network.national_values, "ghost-propagation-timer"
    speed = max(national.v_nvstff, national.v_nvshunt)
    endless, too_long = [], []
    for track, start, length in _ttd_sections(borders):
        timers = [htd.propagation_time("ghost_propagation", start, start + length, way) for way in Direction]
        if None in timers:
            endless.append(start)
        if (timer := max(filter(None, timers), default=0.0)) * speed > length:
            too_long.append((length, timer, track, start))
    if endless:
        text = f"The ghost propagation timer never expires in {len(endless)} of the TTD sections."
        yield _finding(Level.NOTE, rule, "6.1.7.6", text, min(endless))
    if too_long:
        length, timer, track, start = min(too_long)
        text = (
            f"At {speed / KMH:g} km/h a ghost train passes {len(too_long)} of the TTD sections before their timer "
            f"expires. The shortest, of {length:.0f} m, takes {length / speed:.0f} s against {timer:g} s."
        )
        yield Finding(Level.WARNING, rule, "21E087 6.1.7.9, 6.1.7.10", text, track, start)


def _ttd_sections(borders: Borders) -> Iterator[tuple[str, float, float]]:
    """The track and position of each border at which one begins, with the shortest way up through it."""
    for track, positions in borders.ttd.items():
        for start in sorted(positions):
            inside = math.nextafter(start, math.inf)
            if borders.covers(inside) and start < borders.network.extent.end:
                yield track, start, min(borders.ways_to_ttd_border(track, inside, Direction.UP))


def _settings(htd: Htd, national: NationalValues) -> Iterator[Finding]:
    if htd.trust_driver:
        text = "Integrity confirmed by the driver frees track."
        yield _finding(Level.WARNING, "integrity-by-driver", "3.4.2.1.2", text)
    if national.d_nvroll is None or htd.margins.rear <= national.d_nvroll:
        text = f"The rear margin, {htd.margins.rear:g} m, leaves no room to stop a train that has rolled D_NVROLL."
        yield _finding(Level.WARNING, "roll-away-margin", "4.2.5.3", text)
