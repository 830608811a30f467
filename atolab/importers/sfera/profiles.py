"""Finds the profiles in SFERA documents, and lays the segments of a journey end to end."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from atolab.importers.reader import Imported
from atolab.importers.sfera.values import choice, number, optional_number, required, text
from atolab.importers.xml_files import Node

JOURNEY, SEGMENT, TRAIN = "JourneyProfile", "SegmentProfile", "TrainCharacteristics"
LONGEST_LINE = 5e6
MOST_LAPS = 4
"""How often a journey may run through one segment. Without a limit, a small file could describe a huge line."""

_ROUNDING = 1.0
"""How far outside its segment a location may lie."""
_ENDS_GIVEN = {"Starts": (True, False), "Ends": (False, True), "StartsEnds": (True, True), "WholeSP": (False, False)}
_BOOKKEEPING = ("SP_VersionMinor", "TC_VersionMajor", "TC_VersionMinor", "JP_Version", "TC_RU_ID", "teltsi_StartDate")


@dataclass(frozen=True)
class Segment:
    """A segment profile at its place in the line. Without a journey profile it has no `reference`."""

    reference: Node | None
    profile: Node | None
    start: float = 0.0
    length: float = 0.0
    is_reversed: bool = False

    @property
    def end(self) -> float:
        return self.start + self.length

    def items(self, group: str, *tags: str) -> list[Node]:
        parent = self.profile and self.profile.child(group)
        return parent.all(*tags) if parent else []

    def location(self, node: Node, name: str = "location") -> float:
        """From the nominal start of the segment."""
        location = number(node, name)
        if not -_ROUNDING <= location <= self.length + _ROUNDING:
            node.refuse(f"{name} {location:g} m is off the segment, which is {self.length:g} m long")
        return min(max(location, 0.0), self.length)

    def on_line(self, location: float) -> float:
        return round(self.end - location if self.is_reversed else self.start + location, 3)

    def position(self, node: Node) -> float:
        return self.on_line(self.location(node))

    def span(self, area: Node) -> tuple[float, float]:
        """The part of an area that lies in this segment."""
        starts, ends = required(area, "startEndQualifier", choice(area, "startEndQualifier", _ENDS_GIVEN))
        first = self.location(area, "startLocation") if starts else 0.0
        last = self.location(area, "endLocation") if ends else self.length
        low, high = sorted(map(self.on_line, (first, last)))
        return low, high


def profiles_in(root: Node) -> Iterator[Node]:
    """A document is one bare profile, or a message with any number of them in its payload."""
    payload = (node for child in root.children if child.tag.endswith("Payload") for node in child.children)
    return (node for node in (root, *payload) if node.tag in (JOURNEY, SEGMENT, TRAIN))


def train_number(journey: Node) -> str | None:
    identification = journey.child("TrainIdentification")
    own = identification and identification.child("OTN_ID")
    return own and (own.get("teltsi_OperationalTrainNumber") or own.get("OperationalTrainNumber"))


class Profiles:
    def __init__(self, roots: Sequence[Node]) -> None:
        self._roots = roots
        self.by_tag: dict[str, list[Node]] = defaultdict(list)
        for node in (node for root in roots for node in profiles_in(root)):
            self.by_tag[node.tag].append(node)

    def journey(self, select: Sequence[str], unused: list[str]) -> Node | None:
        if not self.by_tag[JOURNEY]:
            return None
        journey = _chosen(self.by_tag[JOURNEY], train_number, select, unused)
        _refuse_status(journey, "JP_Status", "Invalid", "Unavailable")
        return journey

    def train(self, select: Sequence[str], unused: list[str]) -> Node:
        return _chosen(self.by_tag[TRAIN], lambda node: node.get("TC_ID"), select, unused)

    def route(self, journey: Node | None, result: Imported, *, needs_all: bool) -> list[Segment]:
        """In the order of the journey, or else in that of the files."""
        if journey is None:
            if len(self.by_tag[SEGMENT]) > 1:
                result.assumed.append("segments: end to end in the order of the files, as there is no journey profile")
            return _end_to_end((None, profile) for profile in self.by_tag[SEGMENT])
        by_id: dict[str, list[Node]] = defaultdict(list)
        for profile in self.by_tag[SEGMENT]:
            by_id[text(profile, "SP_ID")].append(profile)
        references = journey.all("SegmentProfileReference", "SegmentProfileList")
        if not references:
            journey.refuse("it refers to no segment")
        pairs = [(reference, _referred(reference, by_id, needs_all)) for reference in references]
        used = Counter(profile for _, profile in pairs if profile)
        for profile in (profile for profile in used if used[profile] > MOST_LAPS):
            profile.refuse(f"the journey runs through it {used[profile]} times; the limit is {MOST_LAPS}")
        if idle := [text(profile, "SP_ID") for profile in self.by_tag[SEGMENT] if profile not in used]:
            result.unused.append(f"segment profiles outside the journey: {', '.join(idle)}")
        return _end_to_end(pairs)

    def unread(self, profiles: Iterable[Node]) -> list[str]:
        """For each file, what these profiles and the messages around them hold that nobody has asked for."""
        by_file: dict[Path, Counter[str]] = defaultdict(Counter)
        for profile in dict.fromkeys(profiles):
            by_file[profile.path].update(profile.unread())
        for root in (root for root in self._roots if root.path in by_file):
            payload = (node for child in root.children if child.tag.endswith("Payload") for node in child.children)
            by_file[root.path].update(node.tag for node in payload if node.tag not in (JOURNEY, SEGMENT, TRAIN))
        lists = {
            path: [f"{name} ({count})" for name, count in counts.items() if not name.endswith(_BOOKKEEPING)]
            for path, counts in by_file.items()
        }
        return [f"{path.name}: {', '.join(names)}" for path, names in lists.items() if names]


def _chosen(nodes: list[Node], id_of: Callable[[Node], str | None], select: Sequence[str], unused: list[str]) -> Node:
    picked = nodes if len(nodes) == 1 else [node for node in nodes if id_of(node) in select]
    if len(picked) != 1:
        nodes[1].refuse(f"there are {len(nodes)}; choose one with --select: {', '.join(map(str, map(id_of, nodes)))}")
    unused += [f"{node.path.name}: {node.tag} {id_of(node)}" for node in nodes if node is not picked[0]]
    return picked[0]


def _referred(reference: Node, by_id: dict[str, list[Node]], is_needed: bool) -> Node | None:
    name, identity = text(reference, "SP_ID"), _identity(reference)
    namesakes = by_id.get(name, [])
    matching = [profile for profile in namesakes if _identity(profile) == identity]
    if namesakes and not matching:
        reference.refuse(f"segment {name!r} is wanted in {identity}, but given in {_identity(namesakes[0])}")
    if not matching and is_needed:
        reference.refuse(f"there is no SegmentProfile {name!r}; name its file too, in a run with --line")
    return max(matching, key=lambda profile: optional_number(profile, "SP_VersionMinor") or 0, default=None)


def _identity(node: Node) -> str:
    zone = node.child("SP_Zone")
    return f"major version {optional_number(node, 'SP_VersionMajor') or 0:g} of manager {zone and zone.get('IM_ID')}"


def _end_to_end(pairs: Iterable[tuple[Node | None, Node | None]]) -> list[Segment]:
    segments: list[Segment] = []
    for reference, profile in pairs:
        start, length = segments[-1].end if segments else 0.0, 0.0
        if profile is not None:
            _refuse_status(profile, "SP_Status", "Invalid")
            length = number(profile, "SP_Length")
            if not 0 < length <= LONGEST_LINE - start:
                profile.refuse(f"SP_Length must be above 0, and the line at most {LONGEST_LINE / 1000:g} km long")
        is_reversed = reference and choice(reference, "SP_Direction", {"Nominal": False, "Reverse": True})
        segments.append(Segment(reference, profile, round(start, 3), length, bool(is_reversed)))
    return segments


def _refuse_status(profile: Node, name: str, *useless: str) -> None:
    if (status := profile.get(name)) in useless:
        profile.refuse(f"its sender has marked it {status}")
