"""The packets of a movement authority and its track description (SUBSET-026 3.7, 3.8 and 7.4.2)."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Final

from etcs_stub.trackside.authority import Authority, Limit
from etcs_stub.trackside.line import Line
from etcs_stub.trackside.location import Location
from etcs_stub.trackside.reference import Reference
from protocol import Value
from protocol.etcs import Message, TrackPacket
from rail_model.profile import Section
from rail_model.subsections import VirtualMarker
from rail_model.track_description import GRADIENT_STEP, MOST_SECTIONS, SPEED_STEP, merged, on_grid, whole_steps

MOST_LINKS: Final = 30
MOST_CONDITIONS: Final = 20
"""SUBSET-040 4.3.2.1 i and l. With these, the longest authority still fits one message."""

_MARGIN: Final = 10.0
"""The description reaches this far behind the train and beyond the danger point."""
_NO_TIME_OUT: Final = 1023
_CALCULATED_ON_BOARD: Final = 126
_NATIONAL_VALUE: Final = 127
_END_OF_SPEEDS: Final = 127
_END_OF_GRADIENTS: Final = 255
_UNTIL_THE_REAR_LEAVES: Final = 0
_NO_REACTION: Final = 2
_WORST_ACCURACY: Final = 63
_ON_SIGHT: Final = 0


def limit_packet(reference: Reference, limit: Limit) -> Value:
    """Packet 15, with one section and no timers."""
    end = reference.before(limit.end)
    danger_point: Value = {"Q_DANGERPOINT": 0}
    if marker := limit.marker:
        release = marker.release_speed
        if limit.danger_point < Limit.at(marker).danger_point:
            release = None  # the marker's own was engineered for the whole overlap
        if isinstance(marker, VirtualMarker):  # 21E087 4.4.5.3
            release = None if limit.danger_point >= limit.end + (marker.long_overlap or math.inf) else 0.0
        danger_point = {
            "Q_DANGERPOINT": 1,
            "D_DP": reference.before(limit.supervised_location) - end,
            "V_RELEASEDP": _CALCULATED_ON_BOARD if release is None else whole_steps(release, SPEED_STEP),
        }
    return reference.packet(
        TrackPacket.LEVEL_2_MA,
        V_EMA=0,
        T_EMA=_NO_TIME_OUT,
        sections=[],
        L_ENDSECTION=end,
        Q_SECTIONTIMER=0,
        Q_ENDTIMER=0,
        **danger_point,
        Q_OVERLAP=0,
    )


def mode_packets(reference: Reference, authority: Authority, location: Location) -> list[Value]:
    """Packet 80. Every authority replaces the mode profile (3.12.4.3), so it is repeated until it is passed."""
    if location.min_front >= authority.on_sight_until:
        return []
    length = reference.beyond(authority.on_sight_until)
    area = {"D_MAMODE": 0, "M_MAMODE": _ON_SIGHT, "V_MAMODE": _NATIONAL_VALUE, "L_MAMODE": length}
    return [reference.packet(TrackPacket.MODE_PROFILE, areas=[{**area, "L_ACKMAMODE": 0, "Q_MAMODE": 0}])]


class AuthorityMessage:
    """Message 3, or message 33 where the description must begin behind the LRBG."""

    def __init__(self, line: Line, authority: Authority, location: Location, length: float) -> None:
        self._line, self._authority, self._location = line, authority, location
        self._end = authority.limit.danger_point + _MARGIN
        needs_rear = not authority.describes_rear or location.front < location.lrbg_position
        nearest = location.min_front - length - _MARGIN if needs_rear else math.inf
        self.reference = reference = Reference.of(location, self._end, nearest)
        self.complete_until = math.inf
        """Where the first thing lies that had to be left out or merged."""
        self.value: Value = {
            "NID_MESSAGE": Message.MOVEMENT_AUTHORITY,
            "packets": [
                limit_packet(reference, authority.limit),
                *mode_packets(reference, authority, location),
                *self._level_order(),  # early, as in a class B area the rest is kept only for its sake (4.8.3)
                self._gradients(),
                self._speeds(),
                *self._linking(),
                *self._conditions(),
            ],
        }
        if reference.shift:
            self.value |= {
                "NID_MESSAGE": Message.SHIFTED_MOVEMENT_AUTHORITY,
                "Q_SCALE": reference.scale,
                "D_REF": reference.shift,
            }

    def _gradients(self) -> Value:
        sections = list(self._line.description.gradients.sections(self.reference.origin, self._end))
        entries = [
            {"D_GRADIENT": distance, "Q_GDIR": int(steps is None or steps >= 0), "G_A": _or(steps, _END_OF_GRADIENTS)}
            for distance, steps in self._profile(sections, GRADIENT_STEP)
        ]
        return self.reference.packet(TrackPacket.GRADIENT_PROFILE, gradients=entries)

    def _speeds(self) -> Value:
        line, names, origin = self._line, self._authority.tracks, self.reference.origin
        tracks = [*line.tracks_behind(names[0], origin), *(line.network.track_by_id[name] for name in names)]
        same = {"Q_FRONT": _UNTIL_THE_REAR_LEAVES, "categories": []}
        entries = [
            {"D_STATIC": distance, "V_STATIC": _or(steps, _END_OF_SPEEDS), **same}
            for distance, steps in self._profile(line.description.speeds(tracks, origin, self._end), SPEED_STEP)
        ]
        return self.reference.packet(TrackPacket.STATIC_SPEED_PROFILE, speeds=entries)

    def _profile(self, sections: list[Section], unit: float) -> Iterator[tuple[int, int | None]]:
        """Increments with values in whole units. The last has no value and ends the profile."""
        reference = self.reference
        sections = on_grid(sections, reference.origin, reference.step)
        if len(sections) > MOST_SECTIONS:
            self._leave_out(sections[MOST_SECTIONS].start)
            near, far = sections[: MOST_SECTIONS // 2], sections[MOST_SECTIONS // 2 :]
            sections = near + merged(far, MOST_SECTIONS - len(near))
        previous = 0
        for section in sections:
            start = reference.before(section.start)
            yield start - previous, whole_steps(section.value, unit)
            previous = start
        yield reference.before(sections[-1].end) - previous, None

    def _linking(self) -> Iterator[Value]:
        line, reference, location = self._line, self.reference, self._location
        after = min(location.lrbg_position, location.front)
        groups = list(islice(line.groups_between(self._authority.tracks, after, self._end), MOST_LINKS + 1))
        if len(groups) > MOST_LINKS:
            self._leave_out(line.position_of(groups.pop()))
        links, previous = [], 0
        for group in groups:
            position = line.position_of(group)
            steps = reference.before(position + reference.step / 2)
            accuracy = math.ceil(round(group.accuracy + abs(reference.position(steps) - position), 6))
            links.append(
                {
                    "D_LINK": steps - previous,
                    "Q_NEWCOUNTRY": 0,
                    "NID_BG": group.id,
                    "Q_LINKORIENTATION": int(group.direction is line.direction),
                    "Q_LINKREACTION": _NO_REACTION,
                    "Q_LOCACC": min(accuracy, _WORST_ACCURACY),
                }
            )
            previous = steps
        if links:
            yield reference.packet(TrackPacket.LINKING, links=links)

    def _conditions(self) -> Iterator[Value]:
        reference = self.reference
        spans = self._line.conditions.touching(reference.origin, self._end)
        if len(spans) > MOST_CONDITIONS:
            self._leave_out(spans[MOST_CONDITIONS].start)
        conditions, previous = [], 0
        for start, end, kind in spans[:MOST_CONDITIONS]:
            distance, length = reference.covering(start, end)
            conditions.append({"D_TRACKCOND": distance - previous, "L_TRACKCOND": length, "M_TRACKCOND": kind})
            previous = distance
        if conditions:
            yield reference.packet(TrackPacket.TRACK_CONDITION, Q_TRACKINIT=0, conditions=conditions)

    def _level_order(self) -> Iterator[Value]:
        levels, reference = self._line.levels, self.reference
        border = levels.next_border(self._location.max_front)
        if border is not None and border.position < self._authority.limit.end:
            yield levels.order(reference.q_dir, border.ntc, border.position - reference.origin)

    def _leave_out(self, position: float) -> None:
        self.complete_until = min(self.complete_until, position)


def _or(steps: int | None, end_of_profile: int) -> int:
    return end_of_profile if steps is None else abs(steps)
