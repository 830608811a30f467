"""A running path as a single track with a station at each end."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

from pydantic import Field

from atolab.documents import Document
from atolab.importers.plain_line import TRACK_BEYOND_ENDS, platform_before, track_around
from atolab.importers.railtoolkit.entries import check_header, chosen, entries
from atolab.importers.reader import Imported
from rail_model.base import Model, Name
from rail_model.infrastructure import GradientStep, SpeedLimitStep, Station
from rail_model.network import Network
from rail_model.step_tables import NUMBER
from rail_model.units import KMH

_Number = Annotated[float, NUMBER]
_Position = Annotated[_Number, Field(ge=-5e6, le=5e6)]
_SECTIONS = "characteristic_sections"


class _Path(Model):
    id: Name | None = None
    name: Name | None = None
    characteristic_sections: Annotated[list[tuple[_Position, _Number, _Number]], Field(min_length=2)]
    """Position in m, speed limit in km/h, resistance in ‰. The last row only marks the end."""


def read_path(document: Document, select: Sequence[str], train_length: float) -> Imported:
    result = Imported()
    check_header(document, result.assumed, result.unused)
    entry = chosen(document, entries(document, "paths"), "paths", select, result.unused)
    path = entry.read(_Path, result.unused)
    rows = path.characteristic_sections
    for index, ((before, *_), (position, *_)) in enumerate(pairwise(rows), 1):
        if position <= before:
            entry.refuse(f"{position:g} m must be beyond the position before it, {before:g} m", _SECTIONS, index)

    limits: list[SpeedLimitStep] = []
    gradients: list[GradientStep] = []
    for index, (start, speed, resistance) in enumerate(rows[:-1]):
        if index == 0 or speed != rows[index - 1][1]:
            limits.append(entry.build(SpeedLimitStep, _SECTIONS, index, start=start, speed=speed * KMH))
        if index == 0 or resistance != rows[index - 1][2]:
            gradients.append(entry.build(GradientStep, _SECTIONS, index, start=start, gradient=resistance / 1000))
    first, last = (platform_before(row[0], train_length) for row in (rows[0], rows[-1]))
    result.network = network = entry.build(
        Network,
        name=path.name or path.id or document.path.stem,
        tracks=(track_around(first.start, rows[-1][0]),),
        speed_limits=limits,
        gradients=gradients,
        stations=(Station(name="Start", platforms=(first,)), Station(name="End", platforms=(last,))),
    )
    result.assumed += [
        f"stations: one at each end, with platforms of {first.length:g} m on the right",
        f"track: single, extended by {TRACK_BEYOND_ENDS:g} m beyond both ends, {network.electrification}",
        "gradients: the path resistance, which may include that of curves",
        "national values: the defaults of SUBSET-026 A.3.2",
    ]
    return result
